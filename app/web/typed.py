"""The instances and plans of every registered kind, spelt out. They serve the OpenAPI document only."""

import operator
from functools import reduce
from typing import Annotated, Any

from pydantic import Field

from app.problems.network.schema import Lane, NetworkInstance
from app.problems.registry import PROBLEMS

AnyInstance: Any = Annotated[
    reduce(operator.or_, (problem.instance_model for problem in PROBLEMS.values())), Field(discriminator="kind")
]


class StoredNetwork(NetworkInstance):
    lanes: list[Lane] = Field(description="Empty if they were left out.")


_STORED = (StoredNetwork if kind == "network" else problem.instance_model for kind, problem in PROBLEMS.items())
StoredInstance: Any = Annotated[reduce(operator.or_, _STORED), Field(discriminator="kind")]
AnyPlan: Any = reduce(operator.or_, (problem.plan_model for problem in PROBLEMS.values()))

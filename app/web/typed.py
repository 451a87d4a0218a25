"""The instances and plans of every registered kind, spelt out. They serve the OpenAPI document only."""

import operator
from functools import reduce
from typing import Annotated, Any

from pydantic import BaseModel, Field, create_model

from app.problems.fields import Amount
from app.problems.network.schema import Lane, NetworkInstance
from app.problems.registry import PROBLEMS
from app.problems.schedule.schema import Order, ScheduleInstance

AnyInstance: Any = Annotated[
    reduce(operator.or_, (problem.instance_model for problem in PROBLEMS.values())), Field(discriminator="kind")
]


class StoredNetwork(NetworkInstance):
    lanes: list[Lane] = Field(description="Empty if they were left out.")


class PlainOrder(Order):
    processing_time: Amount


class PlainSchedule(ScheduleInstance):
    """An instance comes back as it was sent: one with identical machines and a time for each keeps these fields."""

    machines: int
    available_time: Amount
    orders: list[PlainOrder]  # type: ignore[assignment]


_STORED = (StoredNetwork if kind == "network" else problem.instance_model for kind, problem in PROBLEMS.items())
StoredInstance: Any = Annotated[reduce(operator.or_, _STORED), Field(discriminator="kind")] | PlainSchedule


def _solved(plan: type[BaseModel]) -> type[BaseModel]:
    """A plan has no tag, and a request may leave out any table. A result's first table shows a client its kind."""
    always = {"json_schema_extra": {"required": [next(iter(plan.model_fields))]}}
    return create_model(f"Solved{plan.__name__}", __base__=plan, __doc__="As a result has it.", __cls_kwargs__=always)


_PLANS = [problem.plan_model for problem in PROBLEMS.values()]
SolvedPlan: Any = reduce(operator.or_, map(_solved, _PLANS))
AnyPlan: Any = reduce(operator.or_, _PLANS, SolvedPlan)

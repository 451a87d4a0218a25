"""Bodies with the instances and plans of every registered kind spelt out. They serve the OpenAPI document only."""

import operator
from functools import reduce
from typing import Annotated, Any

from pydantic import Field, create_model

from app.chains.contents import AnyContent
from app.chains.requests import MessageEnvelope, Policy, WhatIfEnvelope
from app.instances import schemas as instances
from app.problems import results
from app.problems.fields import Document
from app.problems.network.schema import Lane, NetworkInstance
from app.problems.options import Options
from app.problems.registry import PROBLEMS

AnyInstance: Any = Annotated[
    reduce(operator.or_, (problem.instance_model for problem in PROBLEMS.values())), Field(discriminator="kind")
]


class StoredNetwork(NetworkInstance):
    lanes: list[Lane] = Field(description="Empty if they were left out.")


_STORED = (StoredNetwork if kind == "network" else problem.instance_model for kind, problem in PROBLEMS.items())
StoredInstance: Any = Annotated[reduce(operator.or_, _STORED), Field(discriminator="kind")]
AnyPlan: Any = reduce(operator.or_, (problem.plan_model for problem in PROBLEMS.values()))


class JobRequest(Document):
    """Give either `instance` or `instance_id`."""

    instance: AnyInstance | None = None
    instance_id: str | None = None
    options: Options | None = None
    initial_plan: AnyPlan | None = Field(None, description="A plan to start from. It is repaired if infeasible.")
    webhook_url: str | None = Field(None, description="Is told when the job ends.")


class ChainRequest(Document):
    """Give either `instance` or `instance_id`."""

    instance: NetworkInstance | None = None
    instance_id: str | None = None
    options: Options | None = None
    policy: Policy | None = None
    webhook_url: str | None = Field(None, description="Is told of each revision.")


class MessageRequest(MessageEnvelope):
    content: AnyContent


class WhatIfRequest(WhatIfEnvelope):
    contents: list[AnyContent] = Field(min_length=1, max_length=1000)


class EvaluationRequest(Document):
    plan: AnyPlan


InstanceDetail = create_model("InstanceDetail", __base__=instances.InstanceDetail, instance=StoredInstance)
Alternative: Any = create_model("Alternative", __base__=results.Alternative, plan=AnyPlan)
Result = create_model("Result", __base__=results.Result, plan=AnyPlan | None, alternatives=list[Alternative])

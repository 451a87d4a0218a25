"""Request bodies with their instances and plans spelt out. They serve the OpenAPI document only.

They also list the forms that replies have, since a generated client can send only the classes that are listed.
"""

from pydantic import Field

from app.chains.contents import AnyContent
from app.chains.requests import MessageEnvelope, Policy, WhatIfEnvelope
from app.jobs.labels import Labels
from app.problems.fields import Document
from app.problems.network.schema import NetworkInstance
from app.problems.options import Options
from app.web.typed import AnyInstance, AnyPlan, StoredNetwork


class JobRequest(Labels):
    """Give either `instance` or `instance_id`."""

    instance: AnyInstance | StoredNetwork | None = None
    instance_id: str | None = None
    options: Options | None = None
    initial_plan: AnyPlan | None = Field(None, description="A plan to start from. It is repaired if infeasible.")
    webhook_url: str | None = Field(None, description="Is told when the job ends.")


class ChainRequest(Labels):
    """Give either `instance` or `instance_id`."""

    instance: NetworkInstance | StoredNetwork | None = None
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

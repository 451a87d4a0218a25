"""The bodies of requests about chains."""

from typing import Any, Literal

from pydantic import Field

from app.chains.contents import Periods
from app.jobs.labels import Labels
from app.problems.fields import Amount, Count, Document, Id, Number, OptionalTable, Rate
from app.problems.network.schema import Ingredient, Lane, LaneCost, Resource, ResourceUse, SiteProduct
from app.problems.network.schema import Site as SiteRow


class Policy(Document):
    frozen_periods: Count = Field(0, description="The first open periods are held, but for what is impossible.")
    min_saving: Rate = Field(0.001, description="A change must save this share of the repaired plan's cost.")
    min_reliability: Rate = Field(0.6, description="A supplier or plant that falls below it is left out of plans.")
    replan_seconds: Number | None = Field(None, gt=0, le=86_400, description="By default the options' time limit.")
    quiet_seconds: Number = Field(0.5, ge=0, le=3600, description="A re-plan waits for this pause in the changes.")
    max_wait_seconds: Number = Field(5, ge=0, le=86_400, description="But no longer than this after the first.")


class ChainEnvelope(Labels):
    instance: Any = None
    instance_id: Id | None = None
    options: Any = None
    policy: Any = None
    webhook_url: Any = None


class MessageEnvelope(Document):
    sender: Id = Field(description="The partner's site.")
    content: Any
    performative: Literal["inform", "request"] = "inform"
    receiver: Id | None = Field(None, description="The sender's manager, which is the default, or `mediator`.")
    conversation_id: Id | None = Field(None, description="By default a new one.")
    in_reply_to: Count | None = None


class WhatIfEnvelope(Document):
    contents: list[Any] = Field(min_length=1, max_length=1000)
    sender: Id | None = Field(None, description="For the contents that name no `site`.")


class NewDemand(Document):
    site: Id
    product: Id
    period: Id | None = Field(None, description="By default the appended one.")
    quantity: Amount
    shortage_cost: Amount | None = None
    backlog_cost: Amount | None = None
    max_delay: Count | None = None


class Advance(Document):
    period: Id | None = Field(None, description="A period to append. It gets the terms of the base rows.")
    demand: OptionalTable[NewDemand] = Field(default_factory=list, description="In the appended period.")


class Joining(Document):
    """A new site, with the rows of an instance that concern it."""

    site: SiteRow
    site_products: OptionalTable[SiteProduct] = Field(default_factory=list)
    lanes: list[Lane] = Field(min_length=1)
    lane_costs: OptionalTable[LaneCost] = Field(default_factory=list)
    bill_of_materials: OptionalTable[Ingredient] = Field(default_factory=list, description="Rows with its `site`.")
    resources: OptionalTable[Resource] = Field(default_factory=list, description="New ones.")
    resource_use: OptionalTable[ResourceUse] = Field(default_factory=list)
    subcontractor_of: Id | None = Field(None, description="The plant that it works for.")
    periods: Periods | None = Field(None, description="When it is available. By default always.")

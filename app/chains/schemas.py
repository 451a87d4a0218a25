"""Replies about chains."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from app.chains.contents import Machine, Work
from app.chains.requests import Policy
from app.problems.network.schema import SiteType
from app.problems.options import Options
from app.problems.results import Diagnosis, Finding, Outcome
from app.storage.page import Page

Row = dict[str, Any]
Plan = dict[str, list[Row]]
AgentStatus = Literal["active", "suspended", "excluded", "removed"]

MEDIATOR, PLANNER, OPERATOR = "mediator", "planner", "operator"
MANAGERS: dict[SiteType, str] = {
    "supplier": "supplier_manager",
    "plant": "plant_manager",
    "dc": "distributor_manager",
    "retailer": "distributor_manager",
}


class Chain(BaseModel):
    id: str = Field(examples=["chn_06631c2f5b8a10c41d7e9a0b3f6d2e58"])
    name: str | None
    reference: str | None = Field(None, description="The caller's own. Each of the chain's jobs has it too.")
    priority: int = Field(0, description="Of each of the chain's jobs.")
    current_period: str
    open_periods: list[str]
    closed_periods: list[str]
    revision: int = Field(description="The latest; 0 until the first is planned.")
    planning: bool = Field(description="True until every message is answered and every change is in a revision.")
    job_id: str | None = Field(description="Of the plan in the making.")
    last_message: int
    options: Options
    policy: Policy
    created_at: datetime


class Message(BaseModel):
    id: int = Field(description="Its place in the chain's log, from 1.")
    performative: Literal["inform", "request", "agree", "refuse"]
    sender: str
    receiver: str
    conversation_id: str
    in_reply_to: int | None
    content: Row
    created_at: datetime


class Agent(BaseModel):
    site: str
    type: SiteType
    name: str | None = None
    status: AgentStatus = "active"
    products: list[str] = Field(description="What it sells, makes, handles or orders.")
    reliability: float | None = Field(None, description="Of a supplier or a plant, from 0 to 1.")
    reports: int = Field(0, description="How many deliveries it has reported.")
    subcontractor_of: str | None = None
    periods: list[str] | None = Field(None, description="When it is available, unless always.")
    machines: list[Machine] = Field(default_factory=list)
    waiting_work: list[Work] = Field(default_factory=list)


class BuyingPattern(BaseModel):
    """Of the orders for a product in every period, closed or open."""

    product: str
    orders: int = Field(description="Periods with an order.")
    mean: float = Field(description="Per period.")
    variability: float = Field(description="Standard deviation / mean.")
    interval: float | None = Field(description="Mean periods from one order to the next.")
    trend: float = Field(description="Units per period, by least squares.")


class AgentDetail(Agent):
    terms: list[Row] = Field(description="Its rows of `sites`.")
    site_products: list[Row] = Field(description="Its capacities, prices and opening stock by product.")
    orders: list[Row] = Field(description="Its rows of `demand`.")
    outages: list[Row] = Field(description="`{product, period}`; a null product is all.")
    owed: list[Row] = Field(description="Its demand of closed periods that is still to be served.")
    resources: list[Row] = Field(description="The rows of `resources` for those that it uses.")
    resource_use: list[Row]
    resource_outages: list[Row] = Field(description="`{resource, period}`.")
    source: str | None = Field(None, description="The origin that a single-source site has used, and stays with.")
    subcontractors: list[Agent]
    buying_patterns: list[BuyingPattern]


class ChangeSummary(BaseModel):
    rows: int = Field(description="Rows of the plan that were added, dropped or have another quantity.")
    cost: float | None = Field(description="The difference in real cost over the open periods.")
    since: int | None = Field(description="The revision compared with: the latest before that has a plan.")


class Changes(ChangeSummary):
    """Each row has a plan's key, and its quantity `before` and `after`."""

    shipments: list[Row] = Field(default_factory=list)
    production: list[Row] = Field(default_factory=list)
    shortages: list[Row] = Field(default_factory=list)
    late: list[Row] = Field(default_factory=list)


class Shortage(BaseModel):
    """Demand that had to be met and cannot be."""

    quantity: float
    penalty: float = Field(description="The part of the objective that is no real cost.")
    short: list[Row] = Field(description="`{site, product, period, quantity}`, the largest first, up to 1,000.")
    causes: list[Finding]


class Planned(BaseModel):
    instance_id: str | None = Field(description="The instance as planned.")
    job_id: str | None = Field(description="Its result holds the plan.")
    current_period: str
    outcome: Outcome | None = None
    objective: float | None = None
    cost: float | None = Field(None, description="Of the open periods, without the penalty. Null if there is no plan.")
    shortage: Shortage | None = None
    concessions: list[Finding] = Field(default_factory=list, description="Rules that were eased to allow any plan.")
    diagnosis: Diagnosis | None = Field(None, description="Why there is no plan.")
    error: str | None = None
    created_at: datetime


class RevisionSummary(Planned):
    number: int
    causes: list[int] = Field(description="The ids of the messages behind it.")
    changes: ChangeSummary


class Revision(RevisionSummary):
    changes: Changes


class WhatIf(Planned):
    id: str
    planning: bool
    contents: list[Row]
    changes: Changes | None


class Inbox(BaseModel):
    site: str
    status: AgentStatus
    current_period: str
    open_periods: list[str]
    products: list[str]
    resources: list[str] = Field(description="Those that it uses, and may report on.")
    revision: int | None = Field(description="The latest that has a plan.")
    up_to_date: bool = Field(description="False while a re-plan is due, or if the latest revision has no plan.")
    orders: list[Row] = Field(description="What is ordered of it. `customer` is null for its own demand.")
    owed: list[Row] = Field(description="Its demand of closed periods that is still to be served.")
    production: list[Row]
    shipments: list[Row] = Field(description="From it and to it.")
    receipts: list[Row] = Field(description="Already on their way to it, its own runs included.")
    deliveries: list[Row] = Field(description="Ordered of it in closed periods, and still to arrive at another site.")
    stock: list[Row]
    shortages: list[Row]
    late: list[Row]
    changes: Changes = Field(description="Its own rows that this revision changed.")
    messages: list[Message] = Field(description="The latest 100 to it, the newest first.")


class ChainPage(Page[Chain]):
    pass


class MessagePage(Page[Message]):
    pass


class AgentPage(Page[Agent]):
    pass


class RevisionPage(Page[RevisionSummary]):
    pass

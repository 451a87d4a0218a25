"""What a partner can say about its own site."""

from typing import Annotated, Any, Literal

from pydantic import Field

from app.problems.faults import Fault, InvalidInput, parse
from app.problems.fields import Amount, Count, Document, Flag, Id, Text
from app.problems.suggestions import Vocabulary

Periods = Annotated[list[Id], Field(min_length=1)]

SITE_FIELDS = ("fixed_cost", "capacity", "inflow_capacity", "status")
PRODUCT_FIELDS = (
    *("unit_cost", "setup_cost", "holding_cost", "capacity_use", "max_inflow", "safety_stock"),
    *("safety_stock_cost", "max_stock", "min_inflow", "makes", "lead_time", "min_lot", "lot_multiple"),
)
RESOURCE_FIELDS = ("capacity", "max_overtime", "unit_cost", "overtime_cost")


class Content(Document):
    type: str
    site: Id | None = Field(None, description="By default the sender's. Another partner's is refused.")


class Order(Content):
    type: Literal["order"]
    product: Id
    period: Id = Field(description="A closed one only to lower what is still owed for it.")
    quantity: Amount = Field(description="The new total; 0 cancels.")


class Outage(Content):
    type: Literal["outage"]
    periods: Periods
    product: Id | None = Field(None, description="By default all.")
    resource: Id | None = Field(None, description="Takes down this resource of the plant's, and nothing else.")


class Restore(Content):
    type: Literal["restore"]
    periods: Periods | None = Field(None, description="By default all.")
    product: Id | None = Field(None, description="By default all.")
    resource: Id | None = Field(None, description="Brings back this resource of the plant's, and nothing else.")


class Terms(Content):
    """The fields that change: of `sites`, or with a product of `site_products`, or with a resource of `resources`."""

    type: Literal["capacity", "price"]
    periods: Periods | None = Field(None, description="By default every open period, and those appended later.")
    product: Id | None = None
    resource: Id | None = None
    fixed_cost: Amount | None = None
    capacity: Amount | None = None
    inflow_capacity: Amount | None = None
    status: Literal["optional", "open", "closed"] | None = None
    unit_cost: Amount | None = None
    setup_cost: Amount | None = None
    holding_cost: Amount | None = None
    capacity_use: Amount | None = None
    max_inflow: Amount | None = None
    safety_stock: Amount | None = None
    safety_stock_cost: Amount | None = None
    max_stock: Amount | None = None
    min_inflow: Amount | None = None
    makes: Flag | None = None
    lead_time: Count | None = None
    min_lot: Amount | None = None
    lot_multiple: Amount | None = Field(None, gt=0)
    max_overtime: Amount | None = None
    overtime_cost: Amount | None = None

    def changes(self) -> dict[str, Any]:
        return self.model_dump(include={*SITE_FIELDS, *PRODUCT_FIELDS, *RESOURCE_FIELDS}, exclude_none=True)


class Delay(Content):
    type: Literal["delay"]
    product: Id
    period: Id
    quantity: Amount
    new_period: Id


class Stock(Content):
    type: Literal["stock"]
    product: Id
    quantity: Amount = Field(description="Counted at the start of the current period.")


class DeliveryReport(Content):
    type: Literal["delivery_report"]
    product: Id
    period: Id = Field(description="It may be closed.")
    promised: Amount
    delivered: Amount
    on_time: Flag


class Machine(Document):
    id: Id
    state: Literal["running", "idle", "maintenance", "broken"]
    note: Text | None = None


class Work(Document):
    product: Id
    quantity: Amount


class Workshop(Content):
    """A plant's own record. It changes no plan: report lost capacity as an `outage` or a `capacity`."""

    type: Literal["workshop"]
    machines: list[Machine] | None = None
    waiting_work: list[Work] | None = None


CONTENTS: dict[str, type[Content]] = {
    "order": Order,
    "outage": Outage,
    "restore": Restore,
    "capacity": Terms,
    "price": Terms,
    "delay": Delay,
    "stock": Stock,
    "delivery_report": DeliveryReport,
    "workshop": Workshop,
}
AnyContent = Order | Outage | Restore | Terms | Delay | Stock | DeliveryReport | Workshop


def read_content(document: Any) -> Content:
    if not isinstance(document, dict):
        raise InvalidInput([Fault(place="", value=document, message="give an object with a `type`")])
    kind = document.get("type")
    if not isinstance(kind, str) or kind not in CONTENTS:
        advice = Vocabulary("type", CONTENTS).advice(kind if isinstance(kind, str) else "")
        raise InvalidInput([Fault(place="type", value=kind, message=f"not a type of message; {advice}")])
    return parse(CONTENTS[kind], document)

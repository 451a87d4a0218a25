"""A network instance. Null means not given, so defaults are applied by whoever reads the rows."""

from typing import Literal

from pydantic import Field

from app.problems.fields import Amount, Count, Document, Flag, Id, Number, OptionalTable, Text

SiteType = Literal["supplier", "plant", "dc", "retailer"]

DEFAULT_MODE = "default"
DEFAULT_RECIPE = "default"


class Overridable(Document):
    period: Id | None = Field(None, description="Makes this row an override of its base row, for one period.")


class Product(Overridable):
    id: Id
    volume: Amount | None = Field(None, description="Lane capacity that one unit takes. Default 1.")
    whole_units: Flag | None = Field(None, description="Made and shipped in integers. Default false.")


class Site(Overridable):
    id: Id
    type: SiteType | None = Field(None, description="Required in a base row.")
    fixed_cost: Amount | None = Field(None, description="Per period in which the site is open.")
    capacity: Amount | None = Field(None, description="Limit on capacity_use x on hand, per period.")
    inflow_capacity: Amount | None = Field(None, description="Limit on capacity_use x inflow, per period.")
    status: Literal["optional", "open", "closed"] | None = Field(None, description="Default optional.")
    listed_only: Flag | None = Field(None, description="A DC that handles only the products it has a row for.")
    single_source: Flag | None = Field(None, description="All that lanes bring it comes from one origin.")
    name: Text | None = None
    latitude: Number | None = Field(None, ge=-90, le=90)
    longitude: Number | None = Field(None, ge=-180, le=180)


class SiteProduct(Overridable):
    site: Id
    product: Id
    unit_cost: Amount | None = Field(None, description="Per unit sold, made or received.")
    setup_cost: Amount | None = Field(None, description="Per period with any inflow.")
    holding_cost: Amount | None = Field(None, description="Per unit of closing stock.")
    capacity_use: Amount | None = Field(None, description="Site capacity that one unit takes. Default 1.")
    max_inflow: Amount | None = None
    initial_stock: Amount | None = None
    safety_stock: Amount | None = Field(None, description="The least closing stock.")
    safety_stock_cost: Amount | None = Field(
        None, description="Makes safety_stock a target: this much per unit below it, per period."
    )
    max_stock: Amount | None = Field(None, description="The most closing stock.")
    min_inflow: Amount | None = Field(None, description="The least that is sold, made or received in a period.")
    makes: Flag | None = Field(None, description="Whether the plant can make it. Default true, but for raw materials.")
    lead_time: Count | None = Field(
        None,
        description="At a plant, periods from the start of a run to its stock. At a supplier, added to the lane's.",
    )
    min_lot: Amount | None = Field(None, description="A run or a shipment is 0, or at least this.")
    lot_multiple: Amount | None = Field(None, description="A run or a shipment is a whole multiple of this. Above 0.")


class LaneRow(Overridable):
    origin: Id
    destination: Id
    mode: Id | None = Field(None, description="Default 'default'.")

    @property
    def lane(self) -> tuple[str, str, str]:
        return self.origin, self.destination, self.mode or DEFAULT_MODE


class Lane(LaneRow):
    unit_cost: Amount | None = None
    capacity: Amount | None = Field(None, description="Limit on volume x quantity, per departure period.")
    lead_time: Count | None = Field(None, description="Periods from departure to arrival. Default 0.")
    trip_cost: Amount | None = Field(None, description="Per trip. Each departure period pays for whole trips.")
    trip_capacity: Amount | None = Field(
        None, description="The volume that one trip carries. Above 0. With none, one trip carries all."
    )
    min_load: Amount | None = Field(None, description="The volume that departs in a period is 0, or at least this.")


class LaneCost(LaneRow):
    product: Id
    unit_cost: Amount | None = Field(None, description="Replaces the lane's for this product.")


class OpenLimit(Overridable):
    type: SiteType
    max_open: Count | None = None


class SiteQuantity(Document):
    site: Id
    product: Id
    period: Id
    quantity: Amount


class Demand(SiteQuantity):
    shortage_cost: Amount | None = Field(None, description="Per unit not served. With none, it must be met.")
    backlog_cost: Amount | None = Field(None, description="Per unit and period late. With none, it is never late.")
    max_delay: Count | None = Field(None, description="The most periods late. By default, until the horizon ends.")


class Ingredient(Document):
    product: Id
    material: Id
    quantity: Amount = Field(description="Per unit of the product.")
    site: Id | None = Field(None, description="At this plant, the row replaces the same one without a site.")
    recipe: Id | None = Field(None, description="With none, the row holds for every recipe.")


class Resource(Overridable):
    id: Id
    capacity: Amount | None = Field(None, description="Time per period. With none, it is unlimited.")
    unit_cost: Amount | None = Field(None, description="Per unit of time used.")
    overtime_cost: Amount | None = Field(None, description="More, per unit of time beyond capacity.")
    max_overtime: Amount | None = Field(None, description="The most time beyond capacity. Default 0.")


class ResourceUse(Document):
    resource: Id
    site: Id
    product: Id
    recipe: Id | None = Field(None, description="With none, the row holds for every recipe.")
    unit_time: Amount | None = Field(None, description="Per unit made.")
    setup_time: Amount | None = Field(None, description="Per run.")
    family: Id | None = Field(None, description="A resource's rows of one family take setup_time once a period.")


class NetworkInstance(Document):
    kind: Literal["network"]
    name: Text | None = None
    periods: list[Id] = Field(min_length=1)
    products: list[Product]
    sites: list[Site]
    site_products: OptionalTable[SiteProduct] = Field(default_factory=list)
    lanes: OptionalTable[Lane] = Field(default_factory=list)
    lane_costs: OptionalTable[LaneCost] = Field(default_factory=list)
    open_limits: OptionalTable[OpenLimit] = Field(default_factory=list)
    demand: list[Demand]
    receipts: OptionalTable[SiteQuantity] = Field(default_factory=list)
    bill_of_materials: OptionalTable[Ingredient] = Field(default_factory=list)
    resources: OptionalTable[Resource] = Field(default_factory=list)
    resource_use: OptionalTable[ResourceUse] = Field(default_factory=list)
    shortage_cost: Amount | None = Field(None, description="The default for demand rows.")
    backlog_cost: Amount | None = Field(None, description="The default for demand rows.")

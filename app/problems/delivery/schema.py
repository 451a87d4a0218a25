"""A delivery instance and its plan. Null means not given, except for a changeover's time and in the matrix."""

from typing import Annotated, Literal

from pydantic import Field
from typing_extensions import TypedDict

from app.problems.changeovers import Setup
from app.problems.fields import DERIVED, IGNORED, LARGEST, Amount, Count, Document, Id, Number, OptionalTable, Text
from app.problems.matrices import Matrix

EARTH_RADIUS_KM = 6371


class Product(Document):
    id: Id
    unit_time: Amount
    initial_setup: Amount | None = Field(None, description="If it is made first. Default 0.")


class Place(Document):
    x: Number | None = Field(None, ge=-LARGEST, le=LARGEST)
    y: Number | None = Field(None, ge=-LARGEST, le=LARGEST)
    latitude: Number | None = Field(None, ge=-90, le=90)
    longitude: Number | None = Field(None, ge=-180, le=180)


class _Order(Document):
    id: Id
    product: Id
    quantity: Amount


class Customer(Place, _Order):
    pass


class Travel(Document):
    speed: Number | None = Field(None, ge=1 / LARGEST, le=LARGEST, description="Distance (km on a globe) per time.")
    matrix: Matrix | None = Field(None, description="Times: the depot, then the customers in order. Null: no road.")


class Vehicles(Document):
    capacity: Amount
    count: Count | None = Field(None, description="By default unlimited.")
    load_time: Amount | None = Field(None, description="Per unit. Default 0.")
    unload_time: Amount | None = Field(None, description="Per unit. Default 0.")


class Costs(Document):
    """Each is 0 unless given."""

    production_time: Amount | None = Field(None, description="Per unit of time until production ends.")
    travel_time: Amount | None = Field(None, description="Per unit of driving time.")
    lateness: Amount | None = Field(None, description="Per unit of goods and of time past the soft deadline.")
    vehicle: Amount | None = Field(None, description="Per vehicle used.")


class DeliveryInstance(Document):
    kind: Literal["delivery"]
    name: Text | None = None
    products: list[Product]
    setups: OptionalTable[Setup] = Field(default_factory=list, description="Between products.")
    default_setup: Amount | None = Field(None, description="Between two products that `setups` does not list.")
    depot: Place | None = Field(None, description="Optional with a matrix.")
    customers: list[Customer]
    travel: Travel
    vehicles: Vehicles
    soft_deadline: Amount | None = None
    hard_deadline: Amount | None = None
    costs: Costs

    @property
    def places(self) -> list[Place]:
        """In the order of the matrix."""
        return [self.depot or Place(), *self.customers]


class Batch(TypedDict):
    product: str
    quantity: float
    setup: float
    start: Annotated[float, Field(description="When the set-up is over.")]
    end: float


class Stop(TypedDict):
    customer: str
    arrival: float
    lateness: Annotated[float, Field(description="Time past the soft deadline.")]


class Route(Document):
    customers: list[Id]
    load: Annotated[float | None, IGNORED] = Field(None, description=DERIVED)
    departure: Annotated[float | None, IGNORED] = Field(None, description=DERIVED)
    driving: Annotated[float | None, IGNORED] = Field(None, description=DERIVED)
    back: Annotated[float | None, IGNORED] = Field(None, description=f"At the depot. {DERIVED}")
    stops: Annotated[list[Stop] | None, IGNORED] = Field(None, description=DERIVED)


class DeliveryPlan(Document):
    sequence: OptionalTable[Id] = Field(default_factory=list, description="A product that nobody ordered is skipped.")
    production: Annotated[list[Batch] | None, IGNORED] = Field(None, description=DERIVED)
    routes: OptionalTable[Route] = Field(default_factory=list)

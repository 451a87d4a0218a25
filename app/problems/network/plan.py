"""A network plan. Its rows are dictionaries, which are read several times faster than models."""

from typing import Annotated, Any, Literal, NotRequired

from pydantic import BeforeValidator, Field
from typing_extensions import TypedDict

from app.problems.fields import DERIVED, Amount, Document, Id, OptionalTable
from app.problems.network.schema import DEFAULT_MODE, DEFAULT_RECIPE


def _default_mode(mode: Any) -> Any:
    return DEFAULT_MODE if mode is None else mode


def _default_recipe(recipe: Any) -> Any:
    return DEFAULT_RECIPE if recipe is None else recipe


class Shipment(TypedDict):
    origin: Id
    destination: Id
    mode: Annotated[Id, BeforeValidator(_default_mode, json_schema_input_type=Id | None), Field(default=DEFAULT_MODE)]
    product: Id
    period: Annotated[Id, Field(description="The period of departure.")]
    quantity: Amount


class QuantityAtSite(TypedDict):
    site: Id
    product: Id
    period: Id
    quantity: Amount


class Run(QuantityAtSite):
    recipe: Annotated[
        Id, BeforeValidator(_default_recipe, json_schema_input_type=Id | None), Field(default=DEFAULT_RECIPE)
    ]


class LateDemand(QuantityAtSite):
    served_period: Id


class OpenSite(TypedDict):
    site: str
    period: str


class Utilisation(TypedDict):
    rule: Literal["site_capacity", "inflow_capacity", "max_inflow", "lane_capacity", "resource_capacity", "max_stock"]
    resource: NotRequired[str]
    site: NotRequired[str]
    product: NotRequired[str]
    origin: NotRequired[str]
    destination: NotRequired[str]
    mode: NotRequired[str]
    period: str
    used: float
    limit: float
    share: Annotated[float | None, Field(description="used / limit; null if the limit is 0.")]
    overtime: NotRequired[Annotated[float, Field(description="For a resource: the time used beyond `limit`.")]]


class Trips(TypedDict):
    origin: str
    destination: str
    mode: str
    period: Annotated[str, Field(description="The period of departure.")]
    trips: int
    volume: float
    fill: Annotated[float | None, Field(description="volume / (trips x trip_capacity); null without a trip_capacity.")]
    cost: Annotated[float, Field(description="trips x trip_cost.")]


_IGNORED = BeforeValidator(lambda rows: [])


class NetworkPlan(Document):
    """Rows for the same key add up."""

    shipments: OptionalTable[Shipment] = Field(default_factory=list)
    production: OptionalTable[Run] = Field(default_factory=list, description="What plants make, by period of start.")
    shortages: OptionalTable[QuantityAtSite] = Field(default_factory=list, description="Demand not served.")
    late: OptionalTable[LateDemand] = Field(default_factory=list, description="Demand served after its period.")
    stock: Annotated[list[QuantityAtSite], _IGNORED] = Field(default_factory=list, description=DERIVED)
    open_sites: Annotated[list[OpenSite], _IGNORED] = Field(default_factory=list, description=DERIVED)
    utilisation: Annotated[list[Utilisation], _IGNORED] = Field(default_factory=list, description=DERIVED)
    trips: Annotated[list[Trips], _IGNORED] = Field(default_factory=list, description=DERIVED)

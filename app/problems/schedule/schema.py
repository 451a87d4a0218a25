"""A schedule instance and its plan. Null means not given, except for a changeover's time."""

from functools import cached_property
from typing import Annotated, Any, Literal, NotRequired

from pydantic import Field, TypeAdapter, ValidatorFunctionWrapHandler, WrapValidator
from typing_extensions import TypedDict

from app.problems.changeovers import Setup
from app.problems.clock import Clock, DateTime, Moment, TimeOfDay, TimeUnit
from app.problems.fields import DERIVED, IGNORED, LARGEST, Amount, Document, Id, Integer, Number, OptionalTable, Text
from app.problems.matrices import Matrix
from app.problems.schedule.weekdays import Weekdays

Objective = Literal["free_time", "makespan", "total_setup", "tardiness", "cost"]
Hindrance = Literal["release", "predecessor", "downtime", "orders_before", "own_time"]


class Order(Document):
    id: Id
    processing_time: Amount | None = Field(None, description="Not needed if it has rows in `processing_times`.")
    initial_setup: Amount | None = Field(None, description="If it is first on a machine with no `family`. Default 0.")
    family: Id | None = Field(None, description="Its row and column in `setups`. By default its id.")
    setup_time: Amount | None = Field(None, description="Always needed, on top of the changeover or initial set-up.")
    release_time: Moment | None = Field(None, description="The earliest start of processing.")
    due_time: Moment | None = Field(None, description="The wanted end.")
    deadline: Moment | None = Field(None, description="The latest end.")
    weight: Amount | None = Field(None, description="The price of each unit of time after `due_time`. Default 1.")
    after: OptionalTable[Id] = Field(default_factory=list, description="Orders that end before its processing starts.")

    @property
    def family_or_id(self) -> str:
        return self.family or self.id


class ShopMachine(Document):
    id: Id
    speed: Number | None = Field(None, ge=1e-6, le=LARGEST, description="Divides `processing_time`. Default 1.")
    available_from: Moment | None = None
    family: Id | None = Field(None, description="What it is set up for now.")
    setup_matrix: Matrix | None = Field(None, description="Replaces the instance's changeovers.")


class ShopSetup(Setup):
    machine: NotRequired[Annotated[Id | None, Field(description="The row holds for it, before any general row.")]]


class ProcessingTime(TypedDict):
    order: Id
    machine: Id
    time: Amount


class Downtime(Document):
    machine: Id | None = Field(None, description="Without it, all machines.")
    start: Moment
    end: Moment


Shift = TypedDict(
    "Shift",
    {
        "machine": NotRequired[Annotated[Id | None, Field(description="Without it, all machines.")]],
        "days": NotRequired[Annotated[Weekdays | None, Field(description="On which it starts. Without them, all.")]],
        "from": TimeOfDay,
        "to": Annotated[TimeOfDay, Field(description="On the next day, unless it is after `from`.")],
    },
)


class Pin(Document):
    order: Id
    machine: Id
    start: Moment | None = Field(None, description="Its processing starts no earlier.")


class ShopCosts(Document):
    tardiness: Amount | None = None
    setup: Amount | None = None
    makespan: Amount | None = None


_Count = Annotated[Integer, Field(ge=1, le=LARGEST)]
_Listed = Annotated[list[ShopMachine], Field(min_length=1)]
_COUNT, _LISTED = TypeAdapter[int](_Count), TypeAdapter[list[ShopMachine]](_Listed)


def _count_or_list(value: Any, union: ValidatorFunctionWrapHandler) -> int | list[ShopMachine]:
    """A union would report each fault twice, once for each of its members."""
    return _LISTED.validate_python(value) if isinstance(value, list) else _COUNT.validate_python(value)


class ScheduleInstance(Document):
    kind: Literal["schedule"]
    name: Text | None = None
    machines: Annotated[_Count | _Listed, WrapValidator(_count_or_list)] = Field(
        description="A list, or a number n for the ids 1 to n."
    )
    available_time: Moment | None = Field(None, description="No order ends after it.")
    orders: list[Order]
    setup_matrix: Matrix | None = Field(None, description="[i][j]: from order i to order j. Null forbids it.")
    setups: OptionalTable[ShopSetup] = Field(default_factory=list, description="Between families, without a matrix.")
    default_setup: Amount | None = Field(None, description="Between two families that `setups` does not list.")
    objective: Objective | None = Field(
        None, description="By default tardiness with a due time, else free_time with `available_time`, else makespan."
    )
    costs: ShopCosts | None = Field(None, description="The weights of objective `cost`, each 0 unless given.")
    processing_times: OptionalTable[ProcessingTime] = Field(
        default_factory=list, description="An order with rows runs only on those machines."
    )
    downtime: OptionalTable[Downtime] = Field(default_factory=list, description="Set-up and processing pause.")
    shifts: OptionalTable[Shift] = Field(default_factory=list, description="Weekly. Outside them a machine is down.")
    start: DateTime | None = Field(None, description="The date and time of 0.")
    time_unit: TimeUnit | None = Field(None, description="Default minutes.")
    pinned: OptionalTable[Pin] = Field(
        default_factory=list, description="Orders that have started: the first of their machines, in this order."
    )
    now: Moment | None = Field(None, description="No set-up of an order that is not pinned starts before it.")

    @cached_property
    def goal(self) -> Objective:
        if self.objective:
            return self.objective
        if any(order.due_time is not None for order in self.orders):
            return "tardiness"
        return "makespan" if self.available_time is None else "free_time"

    @property
    def clock(self) -> Clock:
        return Clock.of(self.start, self.time_unit)

    @property
    def horizon(self) -> float:
        """`available_time` as a number, infinite if there is none."""
        return self.clock.latest(self.available_time)


class Slot(TypedDict):
    order: str
    setup: float
    start: Annotated[float, Field(description="Of processing, when the set-up is over.")]
    end: float
    setup_start: NotRequired[Annotated[float, Field(description="If the set-up does not run straight up to `start`.")]]
    setup_end: NotRequired[float]
    start_at: NotRequired[Annotated[str, Field(description="The date and time, if the instance has a `start`.")]]
    end_at: NotRequired[str]
    due: NotRequired[float]
    lateness: NotRequired[Annotated[float, Field(description="The time by which it ends after `due`, or 0.")]]
    held_by: NotRequired[Annotated[Hindrance, Field(description="If it is late.")]]


class Machine(Document):
    id: Id | None = Field(None, description="Entries without one are the other machines, in order.")
    orders: list[Id]
    load: Annotated[float | None, IGNORED] = Field(None, description=DERIVED)
    timeline: Annotated[list[Slot] | None, IGNORED] = Field(None, description=DERIVED)


class SchedulePlan(Document):
    machines: OptionalTable[Machine] = Field(default_factory=list, description="Idle machines may be left out.")

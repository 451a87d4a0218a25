"""A schedule instance and its plan. Null means not given, except for a changeover's time."""

from typing import Annotated, Literal

from pydantic import Field
from typing_extensions import TypedDict

from app.problems.changeovers import Setup
from app.problems.fields import DERIVED, IGNORED, LARGEST, Amount, Document, Id, Integer, OptionalTable, Text
from app.problems.matrices import Matrix

Objective = Literal["free_time", "makespan", "total_setup"]


class Order(Document):
    id: Id
    processing_time: Amount
    initial_setup: Amount | None = Field(None, description="If it is first on its machine. Default 0.")
    family: Id | None = Field(None, description="Its row and column in `setups`. By default its id.")

    @property
    def family_or_id(self) -> str:
        return self.family or self.id


class ScheduleInstance(Document):
    kind: Literal["schedule"]
    name: Text | None = None
    machines: Integer = Field(ge=1, le=LARGEST)
    available_time: Amount = Field(description="Per machine.")
    orders: list[Order]
    setup_matrix: Matrix | None = Field(None, description="[i][j]: from order i to order j. Null forbids it.")
    setups: OptionalTable[Setup] = Field(default_factory=list, description="Between families, instead of the matrix.")
    default_setup: Amount | None = Field(None, description="Between two families that `setups` does not list.")
    objective: Objective | None = Field(None, description="Default free_time, which is maximised.")

    @property
    def goal(self) -> Objective:
        return self.objective or "free_time"


class Slot(TypedDict):
    order: str
    setup: float
    start: Annotated[float, Field(description="Of processing, when the set-up is over.")]
    end: float


class Machine(Document):
    orders: list[Id]
    load: Annotated[float | None, IGNORED] = Field(None, description=DERIVED)
    timeline: Annotated[list[Slot] | None, IGNORED] = Field(None, description=DERIVED)


class SchedulePlan(Document):
    machines: OptionalTable[Machine] = Field(default_factory=list, description="Idle machines may be left out.")

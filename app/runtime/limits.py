"""What one request, job or workspace may take."""

from typing import Any

from pydantic import BaseModel, Field

from app.problems.faults import Fault, InvalidInput
from app.problems.fields import LARGEST
from app.problems.problem import Problem
from app.runtime.errors import TooLarge

MEGABYTE = 2**20


class Limits(BaseModel):
    max_body_bytes: int = Field(160 * MEGABYTE, ge=1, description="Of a request.")
    max_unpacked_bytes: int = Field(256 * MEGABYTE, ge=1, description="Of all that an upload's archives hold.")
    max_nesting: int = Field(32, ge=8, le=200, description="Levels of JSON.")
    max_rows: int = Field(2_000_000, ge=1, description="A request's JSON objects and lists, or spreadsheet rows.")
    max_values: int = Field(20_000_000, ge=1, description="A request's JSON values, or spreadsheet cells.")
    max_number: float = Field(LARGEST, ge=1, le=LARGEST, description="The magnitude of a number.")
    max_model_size: int = Field(25_000_000, ge=1, description="Entries of the tables that a solver would build.")
    max_queued_jobs: int = Field(1000, ge=1, description="Per workspace.")
    max_running_jobs: int | None = Field(None, ge=1, description="Per workspace. The others stay queued.")
    max_streams: int = Field(2000, ge=1, description="Event streams and held replies, per workspace and API process.")
    reader_memory_mb: int = Field(4096, ge=256, description="Of each process that reads large requests.")
    solver_memory_mb: int = Field(8192, ge=1, description="What a job may add to its solver's process.")

    def excess(self, name: str, amount: int, what: str) -> str | None:
        """`what` says what was counted, with {} for the amount."""
        if amount <= (limit := getattr(self, name)):
            return None
        return f"{what.format(f'{amount:,}')}; the limit is {limit:,} (CHAINPLAN_{name.upper()})"

    def check(self, name: str, amount: int, what: str) -> None:
        if message := self.excess(name, amount, what):
            raise TooLarge(message)

    def check_model(self, problem: Problem[Any, Any], instance: Any) -> None:
        """A small document can describe a huge model."""
        size, factors = problem.size(instance)
        if message := self.excess("max_model_size", size, f"the model is too large: {factors} make {{}} entries"):
            raise InvalidInput([Fault(place="", message=message)])

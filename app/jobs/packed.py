"""A result whose large parts stay encoded on their way from the solver, through the database, to the caller."""

from typing import NamedTuple

from pydantic_core import to_json

from app.documents import with_members
from app.problems.results import Result, StopReason


class PackedResult(NamedTuple):
    summary: Result
    """The result without the three parts below."""
    plan: bytes = b"null"
    alternatives: bytes = b"[]"
    explanation: bytes = b"null"

    @classmethod
    def of(cls, result: Result) -> "PackedResult":
        summary = result.model_copy(update={"plan": None, "alternatives": [], "explanation": None})
        parts = (result.plan, result.alternatives, result.explanation)
        return cls(summary, *(to_json(part, inf_nan_mode="null") for part in parts))

    def ended(self, reason: StopReason | None, seconds: float) -> "PackedResult":
        return self._replace(summary=self.summary.model_copy(update={"stop_reason": reason, "seconds": seconds}))

    def json(self) -> bytes:
        parts = {"plan": self.plan, "alternatives": self.alternatives, "explanation": self.explanation}
        return with_members(self.summary.model_dump_json(exclude=set(parts)).encode(), **parts)

    def unpacked(self) -> Result:
        return Result.model_validate_json(self.json())

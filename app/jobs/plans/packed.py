"""A result whose large parts stay encoded on their way from the solver, through the database, to the caller."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from pydantic_core import to_json

from app.jobs.plans.compression import compressed, expanding
from app.problems.columns import json_pieces
from app.problems.results import Alternative, Result, StopReason


class PackedPlan(NamedTuple):
    stored: bytes = b"null"
    size: int = len(b"null")
    """Of the JSON."""
    digest: str | None = None
    """Tells one plan of a job from the next."""

    @classmethod
    def of(cls, plan: dict[str, Any] | None) -> "PackedPlan":
        sizes = []

        def measured(piece: bytes) -> bytes:
            sizes.append(len(piece))
            return piece

        stored = compressed(map(measured, json_pieces(plan)))
        return cls(stored, sum(sizes), hashlib.sha256(stored).hexdigest())


class PackedResult(NamedTuple):
    summary: Result
    """The result without the three parts below."""
    plan: PackedPlan = PackedPlan()
    alternatives: bytes = b"[]"
    """Compressed, like the plan."""
    explanation: bytes = b"null"

    @classmethod
    def of(cls, result: Result, plan: PackedPlan | None = None) -> "PackedResult":
        """Give `plan` if the result's has been packed before."""
        return cls(
            result.model_copy(update={"plan": None, "alternatives": [], "explanation": None}),
            plan or PackedPlan.of(result.plan),
            compressed(_listed(result.alternatives)),
            to_json(result.explanation, inf_nan_mode="null"),
        )

    def ended(self, reason: StopReason | None, seconds: float) -> "PackedResult":
        return self._replace(summary=self.summary.model_copy(update={"stop_reason": reason, "seconds": seconds}))

    def pieces(self) -> Iterator[bytes]:
        """Of the whole result's JSON."""
        parts = {"plan": self.plan.stored, "alternatives": self.alternatives, "explanation": self.explanation}
        yield self.summary.model_dump_json(exclude=set(parts)).encode()[:-1]
        for name, stored in parts.items():
            yield b',"%s":' % name.encode()
            yield from expanding(stored)
        yield b"}"

    def json(self) -> bytes:
        return b"".join(self.pieces())

    def unpacked(self) -> Result:
        return Result.model_validate_json(self.json())


def _listed(alternatives: Iterable[Alternative]) -> Iterator[bytes]:
    yield b"["
    for number, alternative in enumerate(alternatives):
        yield b"," if number else b""
        yield from json_pieces(dict(alternative))
    yield b"]"

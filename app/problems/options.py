"""How a job is to be solved."""

from typing import Any

from pydantic import Field

from app.problems.fields import Document, Integer, Number


class Options(Document):
    method: str = Field("auto", description="One of the kind's methods; see `GET /v1/methods`.")
    time_limit: Number = Field(
        30, gt=0, le=86_400, description="Seconds from the start of the run, model building included."
    )
    max_generations: Integer | None = Field(
        None,
        ge=1,
        le=10**15,
        description="Per stage. With a seed, and the time limit not reached, the same plan every time.",
    )
    seed: Integer = Field(0, ge=0, lt=2**63)
    gap: Number = Field(1e-6, ge=0, description="Stop once abs(objective - bound) / abs(objective) is this small.")
    threads: Integer = Field(1, ge=1, le=64)
    alternatives: Integer = Field(0, ge=0, le=10, description="How many more plans, differing in their decisions.")
    parameters: dict[str, Any] = Field(default_factory=dict, description="The method's own.")

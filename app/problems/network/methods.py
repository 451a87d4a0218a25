"""The methods that solve a network, and their parameters."""

from pydantic import Field

from app.problems.fields import Document
from app.problems.problem import Method


class HybridGaParameters(Document):
    population_size: int = Field(30, ge=2, le=10_000)
    crossover_rate: float = Field(0.9, ge=0, le=1)


METHODS = {
    "auto": Method("The best method available; at present hybrid_ga.", HybridGaParameters),
    "hybrid_ga": Method("Jo, Kim and Hwang's hybrid GA: distribution first, then production.", HybridGaParameters),
    "mip": Method("HiGHS on the joint model."),
    "two_stage_mip": Method("HiGHS on distribution (MIP 2), then on production (MIP 1)."),
}

"""What comes back: the score of a plan, the progress of a search and its result."""

from typing import Any, Literal

from pydantic import BaseModel, Field

from app.problems.faults import Fault

Outcome = Literal["optimal", "feasible", "infeasible", "unknown"]
StopReason = Literal["completed", "gap", "max_generations", "time_limit", "stopped", "interrupted"]

OPTIMALITY_GAP = 1e-6


def relative_gap(objective: float, bound: float) -> float:
    difference = abs(objective - bound)
    return 0.0 if difference <= 1e-9 else difference / max(abs(objective), 1e-9)


class Violation(BaseModel):
    rule: str = Field(examples=["lane_capacity"])
    where: dict[str, str] = Field(description="The caller's ids, such as site, product and period.")
    amount: float | None = Field(None, description="By how much the rule is broken.")
    message: str


class Evaluation(BaseModel):
    feasible: bool
    objective: float
    breakdown: dict[str, float] = Field(description="The objective's parts, by kind of cost.")
    violations: list[Violation]


class Generation(BaseModel):
    stage: str
    generation: int
    best: float | None
    mean: float | None
    bound: float | None
    seconds: float


class Stage(BaseModel):
    name: str
    objective: float | None = Field(description="The best value of this stage's own problem.")
    generations: int
    seconds: float
    saving: float | None = Field(None, description="What this stage gained on the plan of the stages before it.")


class Finding(BaseModel):
    kind: str = Field(examples=["unmet_demand", "lane_capacity"])
    where: dict[str, str] = Field(default_factory=dict, description="The caller's ids.")
    amount: float | None = None
    message: str


class Diagnosis(BaseModel):
    """Why there is no plan."""

    summary: str
    unmet: list[Finding] = Field(default_factory=list, description="What cannot be done, and by how much.")
    causes: list[Finding] = Field(default_factory=list, description="What stands in the way.")


class Alternative(BaseModel):
    objective: float
    breakdown: dict[str, float]
    plan: dict[str, Any]


class Summary(BaseModel):
    outcome: Outcome
    objective: float | None = None
    bound: float | None = Field(None, description="Proved, for the whole problem.")
    gap: float | None = None
    breakdown: dict[str, float] | None = None
    diagnosis: Diagnosis | None = None
    explanation: dict[str, Any] | None = Field(None, description="Where the cost arises and what limits the plan.")
    warnings: list[Fault] = Field(default_factory=list, description="What had to be repaired in `initial_plan`.")
    method: str
    stages: list[Stage] = Field(default_factory=list)
    stop_reason: StopReason | None = Field(None, description="Null while the job runs.")
    seconds: float


class Result(Summary):
    plan: dict[str, Any] | None = None
    alternatives: list[Alternative] = Field(default_factory=list)

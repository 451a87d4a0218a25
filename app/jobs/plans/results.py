"""A job's stored result, which only ever improves."""

from sqlalchemy.orm import Session, undefer

from app.jobs.models import JobRow, ResultRow
from app.jobs.plans.packed import PackedPlan, PackedResult
from app.problems.results import OPTIMALITY_GAP, Result, StopReason, relative_gap


def save_result(session: Session, job: JobRow, new: PackedResult) -> None:
    """Store `new`, but keep the plan and the bound of an earlier attempt where they are better."""
    row = session.get(ResultRow, job.id) or ResultRow(job_id=job.id)
    old = Result.model_validate(row.summary) if row.summary else None
    sign = -1 if job.maximises else 1
    summary = new.summary
    if old and _is_better(old, summary, sign):
        summary = old.model_copy(update={"stop_reason": summary.stop_reason, "seconds": summary.seconds})
    else:
        row.alternatives, row.explanation = new.alternatives, new.explanation
        if new.plan.digest is None or new.plan.digest != row.plan_digest:
            row.plan, row.plan_size, row.plan_digest = new.plan
    for other in filter(None, (old, new.summary)):
        summary = _tightened(summary, other.bound, sign)
    row.summary = summary.model_dump(mode="json")
    job.outcome, job.objective = summary.outcome, summary.objective
    session.add(row)


def set_stop_reason(session: Session, job: JobRow, reason: StopReason) -> None:
    if row := session.get(ResultRow, job.id):
        row.summary = {**row.summary, "stop_reason": reason, "seconds": max(row.summary["seconds"], job.seconds_spent)}


def load_result(session: Session, job_id: str) -> PackedResult | None:
    row = session.get(ResultRow, job_id, options=[undefer("*")])
    if row is None:
        return None
    plan = PackedPlan(row.plan, row.plan_size or len(row.plan), row.plan_digest)
    return PackedResult(Result.model_validate(row.summary), plan, row.alternatives, row.explanation)


def _is_better(one: Result, other: Result, sign: int) -> bool:
    return one.objective is not None and (other.objective is None or sign * one.objective < sign * other.objective)


def _tightened(result: Result, bound: float | None, sign: int) -> Result:
    objective = result.objective
    if objective is None or bound is None or (result.bound is not None and sign * bound <= sign * result.bound):
        return result
    bound = sign * min(sign * bound, sign * objective)
    gap = relative_gap(objective, bound)
    outcome = "optimal" if gap <= OPTIMALITY_GAP else result.outcome
    return result.model_copy(update={"bound": bound, "gap": gap, "outcome": outcome})

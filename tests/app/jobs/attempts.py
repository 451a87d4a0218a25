"""A runner's writes, made by hand."""

from app.jobs import events
from app.jobs.plans.packed import PackedResult
from app.jobs.plans.results import save_result
from app.jobs.queue import transitions
from app.jobs.queue.leases import Lease, holding
from app.jobs.store import JobStore
from app.problems.results import Generation, Result


def result(objective: float | None, **fields: object) -> PackedResult:
    """Its plan names its objective."""
    outcome, plan = ("unknown", None) if objective is None else ("feasible", {"costs": objective})
    return PackedResult.of(Result(outcome=outcome, objective=objective, plan=plan, method="mip", seconds=1, **fields))


def save(store: JobStore, lease: Lease, packed: PackedResult) -> None:
    with holding(store, lease) as (session, job):
        save_result(session, job, packed)


def finish(store: JobStore, lease: Lease, packed: PackedResult) -> None:
    with holding(store, lease) as (session, job):
        transitions.finish(session, job, packed)


def generation(number: int, best: float, stage: str = "search") -> str:
    return Generation(stage=stage, generation=number, best=best, mean=None, bound=None, seconds=0).model_dump_json()


def log(store: JobStore, lease: Lease, generations: list[str], history: int = 10**6) -> None:
    with holding(store, lease) as (session, job):
        events.log_generations(session, job, generations)
        events.thin(session, job, history)

"""The result of a solve whose process had to be killed."""

import json

from app.jobs.plans.compression import expanded
from app.jobs.plans.packed import PackedResult
from app.problems.garbage import collector_paused
from app.problems.registry import problem_of
from app.problems.results import Diagnosis, Result, StopReason
from worker.messages import Order

_STOPPED = "The run was stopped before it had found a plan."
_OUT_OF_TIME = "No plan was found within the time limit; none is ruled out. Allow more time, or try another method."


def salvage(order: Order, checkpoint: PackedResult | None, reason: StopReason) -> PackedResult:
    # Evaluating a start here overruns the limit, but a result must be no worse than a feasible initial plan.
    result = checkpoint or (_best_start(order) if reason == "time_limit" else None)
    if result is None:
        diagnosis = Diagnosis(summary=_STOPPED if reason == "stopped" else _OUT_OF_TIME)
        result = PackedResult(Result(outcome="unknown", diagnosis=diagnosis, method=order.options.method, seconds=0))
    return result.ended(reason, order.elapsed)


@collector_paused()
def _best_start(order: Order) -> PackedResult | None:
    if not order.starts:
        return None
    document = json.loads(order.instance)
    problem = problem_of(document)
    instance = problem.read_instance(document)
    plans = (problem.read_start(instance, json.loads(expanded(plan)))[0] for plan in order.starts)
    assessments = (problem.assess(instance, plan) for plan in plans)
    feasible = [assessment for assessment in assessments if assessment.evaluation.feasible]
    if not feasible:
        return None
    best = (max if problem.maximises(instance) else min)(feasible, key=lambda other: other.evaluation.objective)
    return PackedResult.of(
        Result(
            outcome="feasible",
            objective=best.evaluation.objective,
            breakdown=best.evaluation.breakdown,
            plan=best.tables,
            explanation=best.explanation,
            method=order.options.method,
            seconds=0,
        )
    )

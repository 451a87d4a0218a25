"""Method `auto`: the baseline to compare with, then the search, and a proof if the instance is tiny."""

from worker.solvers.delivery.auto.memetic import Memetic
from worker.solvers.delivery.context import Context
from worker.solvers.delivery.exhaustive import is_tiny, search_all
from worker.solvers.delivery.plans import Plan
from worker.solvers.delivery.route_first import plan_routes_first

BASELINE_SHARE = 0.06
BASELINE_STEPS_PER_CUSTOMER = 200
PROOF_GENERATION = 2


def solve_auto(context: Context) -> bool:
    """Gives whether it proved that there is no plan."""
    run, region, verdict = context.run, context.region, None
    search = Memetic(context)
    baseline = _baseline(context) if region.vehicles >= region.products else None
    with run.stage("memetic") as stage:
        if baseline:
            search.adopt(baseline.sequence, baseline.routes)
        for number, _ in zip(run.generations(), search.search(), strict=False):
            if number == PROOF_GENERATION and is_tiny(region) and (verdict := search_all(region, run.budget)):
                if verdict.plan:
                    search.adopt(verdict.plan.sequence, verdict.plan.routes)
                    run.prove(verdict.plan.cost)
                run.generation(run.objective, search.mean)
                break
            run.generation(run.objective, search.mean)
        search.offer_variations()
        if baseline and run.objective is not None:
            stage.saving = max(0.0, baseline.cost - run.objective)
    return verdict is not None and verdict.plan is None


def _baseline(context: Context) -> Plan | None:
    run, best = context.run, None
    with run.stage("route_first"):
        steps = BASELINE_STEPS_PER_CUSTOMER * context.region.customers
        for plan in plan_routes_first(context, run.budget.share(BASELINE_SHARE), steps):
            if plan is not None and not plan.fault:
                best = min(plan, best or plan)
        run.generation(best.cost if best else None)
    return best

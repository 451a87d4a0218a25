"""The evaluator's two entry points."""

from app.problems.garbage import collector_paused
from app.problems.network.evaluator import costs
from app.problems.network.evaluator.rules import violations
from app.problems.network.evaluator.state import State
from app.problems.network.evaluator.tables import plan_tables
from app.problems.network.plan import NetworkPlan
from app.problems.network.schema import NetworkInstance
from app.problems.problem import Assessment
from app.problems.results import Evaluation


@collector_paused()
def evaluate(instance: NetworkInstance, plan: NetworkPlan) -> Evaluation:
    state = State(instance, plan)
    return _evaluation(state, costs.charges(state))


@collector_paused()
def assess(instance: NetworkInstance, plan: NetworkPlan) -> Assessment:
    state = State(instance, plan)
    charges = costs.charges(state)
    explanation = {
        "cost_by_kind": costs.by_kind(charges),
        "cost_by_site": costs.by_site(state.index, charges),
        "cost_by_period": costs.by_period(state.index, charges),
    }
    return Assessment(_evaluation(state, charges), plan_tables(state), explanation)


def _evaluation(state: State, charges: dict[str, costs.Charges]) -> Evaluation:
    found = violations(state)
    breakdown = costs.by_kind(charges)
    return Evaluation(feasible=not found, objective=sum(breakdown.values()), breakdown=breakdown, violations=found)

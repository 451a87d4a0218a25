"""Everything that follows from a plan."""

from app.problems.network.evaluator.decisions import Decisions
from app.problems.network.evaluator.departures import Departures
from app.problems.network.evaluator.flows import Flows
from app.problems.network.evaluator.ledger import Ledger
from app.problems.network.evaluator.terms import terms_of
from app.problems.network.evaluator.workload import Workload
from app.problems.network.plan import NetworkPlan
from app.problems.network.schema import NetworkInstance


class State:
    def __init__(self, instance: NetworkInstance, plan: NetworkPlan) -> None:
        self.terms = terms_of(instance)
        self.index = self.terms.index
        self.decisions = Decisions(self.terms, plan)
        self.flows = Flows(self.terms, self.decisions)
        self.departures = Departures(self.terms, self.flows)
        self.ledger = Ledger(self.terms, self.flows)
        self.workload = Workload(self.terms, self.flows.runs)

"""The network problem, as the service sees it."""

from typing import Any

from app.problems.faults import parse
from app.problems.network.evaluator import scoring
from app.problems.network.example import example
from app.problems.network.methods import METHODS
from app.problems.network.plan import NetworkPlan
from app.problems.network.schema import NetworkInstance
from app.problems.problem import Assessment, Problem
from app.problems.results import Evaluation


class NetworkProblem(Problem[NetworkInstance, NetworkPlan]):
    kind = "network"
    instance_model = NetworkInstance
    plan_model = NetworkPlan
    methods = METHODS

    def read_instance(self, document: Any) -> NetworkInstance:
        return parse(NetworkInstance, document)

    def read_plan(self, instance: NetworkInstance, document: Any) -> NetworkPlan:
        return parse(NetworkPlan, document)

    def evaluate(self, instance: NetworkInstance, plan: NetworkPlan) -> Evaluation:
        return scoring.evaluate(instance, plan)

    def assess(self, instance: NetworkInstance, plan: NetworkPlan) -> Assessment:
        return scoring.assess(instance, plan)

    def example(self) -> dict[str, Any]:
        return example()

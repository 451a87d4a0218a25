"""The network problem, as the service sees it."""

from functools import partial
from typing import Any

from app.problems.columns import Columns, with_rows
from app.problems.faults import Fault
from app.problems.network.evaluator import scoring
from app.problems.network.example import example
from app.problems.network.methods import METHODS
from app.problems.network.plan import NetworkPlan
from app.problems.network.schema import NetworkInstance
from app.problems.network.size import model_size
from app.problems.network.validation.checks import instance_faults, plan_faults
from app.problems.network.validation.columnar import is_sound
from app.problems.network.validation.warnings import instance_warnings
from app.problems.problem import Assessment, Problem
from app.problems.reading import read
from app.problems.results import Evaluation


class NetworkProblem(Problem[NetworkInstance, NetworkPlan]):
    kind = "network"
    instance_model = NetworkInstance
    plan_model = NetworkPlan
    methods = METHODS

    def read_instance(self, document: Any) -> NetworkInstance:
        return read(NetworkInstance, document, instance_faults)

    def warnings(self, instance: NetworkInstance) -> list[Fault]:
        return instance_warnings(instance)

    def to_store(self, document: Any) -> Any:
        return document if document.get("lanes") is not None else {**document, "lanes": []}

    def read_plan(self, instance: NetworkInstance, document: Any) -> NetworkPlan:
        if isinstance(document, dict) and any(isinstance(table, Columns) for table in document.values()):
            if is_sound(instance, document):
                return NetworkPlan.model_construct(**document)
            document = with_rows(document)
        return read(NetworkPlan, document, partial(plan_faults, instance))

    def evaluate(self, instance: NetworkInstance, plan: NetworkPlan) -> Evaluation:
        return scoring.evaluate(instance, plan)

    def assess(self, instance: NetworkInstance, plan: NetworkPlan) -> Assessment:
        return scoring.assess(instance, plan)

    def size(self, instance: NetworkInstance) -> tuple[int, str]:
        return model_size(instance)

    def example(self) -> dict[str, Any]:
        return example()

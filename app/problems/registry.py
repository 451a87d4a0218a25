"""The kinds of problem that the service knows."""

from collections.abc import Callable
from typing import Any

from app.problems.delivery.problem import DeliveryProblem
from app.problems.faults import Fault, InvalidInput
from app.problems.network.factory_example import factory_example
from app.problems.network.problem import NetworkProblem
from app.problems.problem import Problem
from app.problems.schedule.problem import ScheduleProblem
from app.problems.schedule.shop_example import shop_example

PROBLEMS: dict[str, Problem[Any, Any]] = {
    "network": NetworkProblem(),
    "schedule": ScheduleProblem(),
    "delivery": DeliveryProblem(),
}

EXAMPLES: dict[str, Callable[[], dict[str, Any]]] = {kind: problem.example for kind, problem in PROBLEMS.items()}
"""By name: each kind's own, and those that show more of a kind."""
EXAMPLES["factory"] = factory_example
EXAMPLES["shop"] = shop_example


def problem_of(document: Any) -> Problem[Any, Any]:
    """The problem that an instance's `kind` names."""
    if not isinstance(document, dict):
        raise InvalidInput([Fault(place="", message="an instance must be a JSON object")])
    kind = document.get("kind")
    if not isinstance(kind, str) or kind not in PROBLEMS:
        raise InvalidInput([Fault(place="kind", value=kind, message=f"give one of: {', '.join(PROBLEMS)}")])
    return PROBLEMS[kind]

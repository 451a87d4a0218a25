from fastapi import APIRouter

from app.catalog.schemas import MethodDescription, Methods
from app.problems.problem import Method
from app.problems.registry import PROBLEMS

router = APIRouter(prefix="/v1/methods", tags=["methods"])


@router.get("")
def list_methods() -> Methods:
    """Each kind's methods and their parameters."""
    return Methods(
        {
            kind: {name: _described(method) for name, method in problem.methods.items()}
            for kind, problem in PROBLEMS.items()
        }
    )


def _described(method: Method) -> MethodDescription:
    return MethodDescription(summary=method.summary, parameters=method.parameters.model_json_schema())

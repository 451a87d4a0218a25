from app.problems.registry import PROBLEMS
from tests.support.api import body_of


def test_every_method_of_every_kind_is_listed_with_its_parameters(api):
    listed = body_of(api.http.get("/v1/methods"))
    assert {kind: list(methods) for kind, methods in listed.items()} == {
        kind: list(problem.methods) for kind, problem in PROBLEMS.items()
    }
    assert listed["network"]["hybrid_ga"]["parameters"]["properties"]["population_size"]["default"] >= 2

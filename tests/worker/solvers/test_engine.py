import threading

import pytest

from app.problems.faults import InvalidInput
from tests.app.problems.network.builders import PROBLEM, at, network, offer, straight
from tests.worker.solvers.harness import Recorder, evaluate, solve
from worker.solvers.incumbents import Candidate, Incumbents

ENDLESS = {"method": "hybrid_ga", "max_generations": 10**9}


class StopAtCheckpoint(Recorder):
    def __init__(self):
        super().__init__()
        self.stop = threading.Event()

    def checkpoint(self, result):
        super().checkpoint(result)
        self.stop.set()


def test_a_stop_keeps_a_plan_and_checkpoints_stand_on_their_own():
    listener = StopAtCheckpoint()
    result = solve(PROBLEM.example(), listener=listener, stop=listener.stop, **ENDLESS)
    assert (result.outcome, result.stop_reason) == ("feasible", "stopped")
    saved = listener.checkpoints[0]
    assert evaluate(PROBLEM.example(), saved.plan).objective == pytest.approx(saved.objective)
    assert result.objective <= saved.objective


def test_the_time_limit_ends_a_run_with_its_best_plan():
    result = solve(PROBLEM.example(), time_limit=1, **ENDLESS)
    assert (result.outcome, result.stop_reason) == ("feasible", "time_limit")


def test_a_parameter_that_the_method_lacks_is_a_fault():
    with pytest.raises(InvalidInput, match=r"parameters\.population_size"):
        solve(network(), "mip", parameters={"population_size": 5})


def candidate(objective, quantity, decisions):
    return Candidate(objective, decisions, lambda: straight(quantity))


def incumbents():
    instance = PROBLEM.read_instance(network(site_products=[offer("P", unit_cost=2)], demand=[at("R", 10)]))
    return Incumbents(PROBLEM, instance, alternatives=0)


def test_the_evaluator_turns_down_an_invalid_plan_however_cheap():
    plans = incumbents()
    plans.add(candidate(20, 10, "valid"))
    plans.add(candidate(14, 7, "short"))
    assert [plan.decisions for plan in plans.best(2)] == ["valid"]


def test_the_cost_reported_is_the_evaluators():
    plans = incumbents()
    plans.add(candidate(1, 10, "boastful"))
    assert plans.best()[0].objective == 20

import threading

import numpy as np
import pytest

from app.problems.columns import Coded, Columns
from app.problems.faults import InvalidInput
from app.problems.network.evaluator.decisions import SHIPMENT_KEY
from app.problems.network.factory_example import factory_example
from app.problems.network.plan import NetworkPlan
from app.problems.network.validation.checks import PLAN_REFERENCES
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


def by_column(plan):
    def block(rows, fields):
        ids = {field: Coded([str(row[field]) for row in rows], np.arange(len(rows))) for field in fields}
        return ids | {"quantity": np.array([row["quantity"] for row in rows], dtype=float)}

    rows = dict(NetworkPlan.model_validate(plan))
    fields = PLAN_REFERENCES | {"shipments": SHIPMENT_KEY}
    return {name: Columns(block(rows[name], fields[name])) for name in fields}


def test_a_plan_by_column_is_assessed_as_its_rows_are():
    instance, plan = PROBLEM.read_instance(factory_example()), solve(factory_example(), max_generations=1).plan
    first = plan["shipments"][0]
    plan["shipments"] += [first, first | {"mode": "zeppelin"}]
    columns = PROBLEM.read_plan(instance, by_column(plan))
    assert isinstance(columns.shipments, Columns)
    assessment, expected = (
        PROBLEM.assess(instance, columns),
        PROBLEM.assess(instance, PROBLEM.read_plan(instance, plan)),
    )
    assert (assessment.evaluation, assessment.plan) == (expected.evaluation, expected.plan)
    assert "lane_exists" in [violation.rule for violation in assessment.evaluation.violations]


@pytest.mark.parametrize(
    ("table", "field", "column"),
    [
        ("shipments", "quantity", np.array([np.nan, 1])),
        ("production", "quantity", np.array([-1.0])),
        ("production", "site", Coded.repeating("nowhere", 1)),
        ("production", "recipe", Coded.repeating("secret", 1)),
        ("late", "served_period", Coded.repeating("1", 1)),
    ],
)
def test_a_fault_in_a_solver_s_columns_is_found(table, field, column):
    plan = by_column(straight() | {"late": [at("R", 1, served_period=2)]})
    plan[table].blocks[0][field] = column
    with pytest.raises(InvalidInput, match=rf"{table}\[0\]\.{field}"):
        PROBLEM.read_plan(PROBLEM.read_instance(network()), plan)

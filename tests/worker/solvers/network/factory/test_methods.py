"""What each method promises, on a factory that is too large to prove at once."""

import copy
import itertools
import threading

import pytest

from app.problems.network.factory_example import factory_example
from tests.app.problems.network.builders import at, network, offer, uses, workshop
from tests.worker.solvers.harness import Recorder, evaluate, solve
from tests.worker.solvers.network.factory.test_features import quantities
from worker.solvers.network.methods.auto import factory
from worker.solvers.network.search.factory import evolution

FACTORY = factory_example()
BRIEF = {"max_generations": 4, "parameters": {"effort": 0.05}}


@pytest.fixture(scope="module")
def planned():
    return solve(FACTORY, **BRIEF)


@pytest.fixture
def without_proofs(monkeypatch):
    """The search alone, with no HiGHS on the whole model to make up for it."""
    monkeypatch.setattr(factory, "PROOF_ARCS", -1)


def test_auto_reports_a_first_plan_and_then_each_generation():
    recorder = Recorder()
    result = solve(FACTORY, listener=recorder, **BRIEF)
    costs = [event.best for event in recorder.generations]
    assert [event.generation for event in recorder.generations] == [1, 2, 3, 4]
    assert costs == sorted(costs, reverse=True)
    assert costs[0] > costs[-1] == pytest.approx(result.objective)
    assert result.stop_reason == "max_generations"
    assert 0 <= result.gap < 0.08


@pytest.mark.parametrize("threads", [1, 2])
def test_a_seed_and_a_count_of_generations_repeat_a_run(threads):
    one, other = (solve(FACTORY, threads=threads, seed=3, **BRIEF) for _ in range(2))
    assert one.plan == other.plan


@pytest.mark.usefixtures("without_proofs")
def test_a_model_too_large_to_anneal_whole_is_improved_part_by_part(monkeypatch):
    monkeypatch.setattr(evolution, "WHOLE_ARCS", 0)
    recorder = Recorder()
    solve(FACTORY, listener=recorder, max_generations=12)
    first, resized, *_, last = (event.best for event in recorder.generations)
    assert last < resized <= first


def test_a_stop_keeps_the_first_plan():
    stop = threading.Event()

    class Stopper(Recorder):
        def generation(self, event):
            stop.set()

    result = solve(FACTORY, listener=Stopper(), stop=stop)
    assert (result.outcome, result.stop_reason) == ("feasible", "stopped")


@pytest.mark.usefixtures("without_proofs")
def test_a_start_is_never_made_worse_and_a_broken_one_is_repaired(planned):
    assert solve(FACTORY, starts=[planned.plan], max_generations=1).objective <= planned.objective + 1e-6
    broken = planned.plan | {"production": planned.plan["production"][3:]}
    assert not evaluate(FACTORY, broken).feasible
    assert solve(FACTORY, starts=[broken], **BRIEF).objective < 1.03 * planned.objective


def test_alternatives_differ_in_their_runs():
    instance = workshop(offer("P", setup_cost=15, holding_cost=1, min_lot=5), demand=[at("P", 10, t) for t in "123"])
    result = solve(instance, alternatives=1)
    assert [found.objective for found in (result, *result.alternatives)] == pytest.approx([40, 40])
    assert result.plan["production"] != result.alternatives[0].plan["production"]


def test_a_full_line_is_listed_with_what_an_hour_more_would_save():
    use = {"resource": "line", "site": "P", "product": "a", "unit_time": 0.5, "setup_time": 1}
    instance = workshop(resources=[{"id": "line", "capacity": 4}], resource_use=[use], shortage_cost=7)
    (binding,) = solve(instance).explanation["binding"]
    assert (binding["rule"], binding["where"]) == ("resource_capacity", {"resource": "line", "period": "1"})
    assert (binding["saving"], binding["exact"]) == (pytest.approx(14), True)


def test_a_firm_order_is_listed_with_what_a_unit_less_would_save():
    instance = workshop(offer("P", unit_cost=2, holding_cost=1), offer("P", period="3", min_inflow=5))
    (binding,) = solve(instance).explanation["binding"]
    assert (binding["rule"], binding["saving"]) == ("min_inflow", pytest.approx(3))
    assert "one unit less" in binding["message"]


def test_hybrid_ga_plans_distribution_first_and_then_improves_production():
    recorder = Recorder()
    result = solve(FACTORY, "hybrid_ga", listener=recorder, max_generations=6, parameters={"population_size": 4})
    assert [stage.name for stage in result.stages][-2:] == ["distribution", "production"]
    production = [event.best for event in recorder.generations if event.stage == "production"]
    assert production[-1] < production[0]
    assert result.objective == pytest.approx(result.stages[-2].objective + result.stages[-1].objective)


def with_a_line_down(plan):
    """In the last period in which the line works."""
    use = FACTORY["resource_use"][0]
    period = max(
        row["period"] for row in plan["production"] if (row["site"], row["product"]) == (use["site"], use["product"])
    )
    instance = copy.deepcopy(FACTORY)
    down = {"id": use["resource"], "period": period}
    instance["resources"] = [row for row in instance["resources"] if not down.items() <= row.items()]
    instance["resources"].append(down | {"capacity": 0, "max_overtime": 0})
    return instance


def test_replan_answers_a_breakdown_and_holds_the_frozen_periods(planned):
    instance, frozen = with_a_line_down(planned.plan), FACTORY["periods"][:2]
    assert not evaluate(instance, planned.plan).feasible
    terms = {"frozen_periods": len(frozen), "effort": 0.05}
    repaired, improved = (
        solve(instance, "replan", starts=[planned.plan], max_generations=2, parameters=terms | {"min_saving": saving})
        for saving in (0.5, 0.01)
    )
    for result, table in itertools.product((repaired, improved), ("production", "shipments")):
        old, new = ([row for row in plan[table] if row["period"] in frozen] for plan in (planned.plan, result.plan))
        assert quantities(new) == pytest.approx(quantities(old))
    old, new, other = (quantities(result.plan["production"]) for result in (planned, repaired, improved))
    assert sum(new.get(row) == pytest.approx(quantity) for row, quantity in old.items()) > 0.6 * len(old)
    assert other == new or improved.objective <= 0.99 * repaired.objective


@pytest.mark.parametrize("method", ["integrated_ga", "lot_for_lot"])
@pytest.mark.parametrize(
    "changes",
    [{"products": [{"id": "m", "whole_units": True}]}, {"site_products": [offer("S", "a", unit_cost=50)]}],
    ids=["a material in whole units", "finished goods from a supplier"],
)
def test_the_four_tier_methods_plan_the_factories_that_they_accept(method, changes):
    offers = [offer("S", "m", unit_cost=3), *changes.get("site_products", [])]
    instance = network(bill_of_materials=[uses("a", "m", 2)], **changes | {"site_products": offers})
    assert solve(instance, method, max_generations=2).objective == pytest.approx(60)

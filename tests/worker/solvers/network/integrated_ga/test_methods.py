import threading

import pytest

from benchmarks.generators.network import generate
from tests.app.problems.network.builders import at, lane, network, offer, site, straight, uses
from tests.worker.solvers.harness import Recorder, solve
from tests.worker.solvers.network.integrated_ga.chains import random_chain

both = pytest.mark.parametrize("method", ["integrated_ga", "lot_for_lot"])
SOURCING = generate("sourcing", "s", 1)
PUBLISHED = {"by_product": False, "patience": 0}


@pytest.fixture(scope="module")
def optimum():
    return solve(SOURCING, "mip")


def quantities(rows):
    return {row["period"]: row["quantity"] for row in rows}


@pytest.mark.parametrize("seed", range(20))
def test_plans_are_valid_and_never_below_the_optimum(seed):
    instance = random_chain(seed)
    exact = solve(instance, "mip")
    small = {"population_size": 30}
    for method, parameters in [("integrated_ga", small), ("integrated_ga", small | PUBLISHED), ("lot_for_lot", {})]:
        result = solve(instance, method, max_generations=5, parameters=parameters, listener=(heard := Recorder()))
        if exact.outcome == "infeasible":
            assert result.outcome == "infeasible"
        else:
            assert result.objective >= exact.objective * (1 - 2e-6)
            assert heard.generations[-1].best == pytest.approx(result.objective)


def test_the_ga_comes_within_the_papers_gap(optimum):
    result = solve(SOURCING, "integrated_ga", max_generations=80)
    assert result.objective <= 1.0021 * optimum.objective


def test_lot_for_lot_orders_and_makes_in_each_period_of_need():
    instance = network(site_products=[offer("P", setup_cost=100)], demand=[at("R", 4), at("R", 6, "3")])
    assert quantities(solve(instance, "lot_for_lot").plan["production"]) == {"1": 4, "3": 6}
    assert quantities(solve(instance, "integrated_ga", max_generations=2).plan["production"]) == {"1": 10}


def test_lot_for_lot_draws_its_sources_at_random():
    assert len({solve(SOURCING, "lot_for_lot", max_generations=1, seed=seed).objective for seed in range(4)}) == 4


@both
def test_the_cheapest_mode_is_taken_for_each_product_and_period(method):
    rail = lane("P", "D", mode="rail", unit_cost=3)
    instance = network(
        site_products=[offer(id, product, holding_cost=9) for id in "PD" for product in "ab"],
        lanes=[lane("P", "D", unit_cost=2), rail, {**rail, "period": "2", "unit_cost": 1}],
        lane_costs=[{**rail, "product": "b", "unit_cost": 0}],
        demand=[at("D", 1), at("D", 1, "2"), at("D", 1, product="b")],
    )
    shipments = solve(instance, method, max_generations=3).plan["shipments"]
    modes = {(row["product"], row["period"]): row["mode"] for row in shipments}
    assert modes == {("a", "1"): "default", ("a", "2"): "rail", ("b", "1"): "rail"}


def test_each_material_has_its_own_supplier():
    prices = {("S", "m"): 1, ("S", "n"): 5, ("T", "m"): 5, ("T", "n"): 1}
    instance = network(
        products=[{"id": "n"}],
        sites=[site("T", type="supplier")],
        lanes=[lane("T", "P")],
        bill_of_materials=[uses("a", "m", 2), uses("a", "n", 3)],
        site_products=[offer(*key, unit_cost=price) for key, price in prices.items()],
    )
    assert solve(instance, "integrated_ga", max_generations=2).objective == 50


@both
def test_a_lot_is_made_early_when_it_must_be_and_no_stock_passes_a_closure(method):
    instance = network(sites=[site("P", period="2", status="closed")], demand=[at("R", 4, "2"), at("R", 6, "3")])
    instance["site_products"].append(offer("P", period="3", max_inflow=0))
    assert quantities(solve(instance, method, max_generations=2).plan["production"]) == {"1": 10}


@both
def test_demand_out_of_reach_is_diagnosed(method):
    result = solve(network(demand=[at("R", 10), at("R", 7, product="b")]), method)
    assert result.outcome == "infeasible"
    assert [(finding.where["product"], finding.amount) for finding in result.diagnosis.unmet] == [("b", 7)]


@both
def test_no_demand_needs_no_lots(method):
    assert solve(network(demand=[at("R", 0)]), method).objective == 0


@both
def test_a_seed_repeats_and_every_generation_is_published(method):
    first, again, other = (
        solve(SOURCING, method, max_generations=4, seed=seed, listener=(heard := Recorder())) for seed in (1, 1, 2)
    )
    bests = [event.best for event in heard.generations]

    assert first.plan == again.plan != other.plan
    assert first.stop_reason == "max_generations"
    assert [event.generation for event in heard.generations] == [1, 2, 3, 4]
    assert bests == sorted(bests, reverse=True)
    assert all(event.mean >= event.best for event in heard.generations)


@both
def test_a_stop_keeps_a_plan(method):
    (stop := threading.Event()).set()
    result = solve(SOURCING, method, stop=stop)
    assert (result.outcome, result.stop_reason, result.stages[0].generations) == ("feasible", "stopped", 1)


def test_without_max_generations_it_runs_to_the_time_limit():
    assert solve(network(), "integrated_ga", time_limit=0.2).stop_reason == "time_limit"


@pytest.mark.parametrize("parameters", [{}, PUBLISHED])
def test_alternatives_differ_in_their_lots(parameters):
    result = solve(SOURCING, "integrated_ga", max_generations=25, alternatives=4, parameters=parameters)
    found = [result, *result.alternatives]

    def lots(plan):
        orders = {(row["destination"], row["product"], row["period"]) for row in plan["shipments"]}
        return frozenset(orders | {(row["site"], row["product"], row["period"]) for row in plan["production"]})

    assert len({lots(each.plan) for each in found}) == 5
    assert found[-1].objective <= 1.01 * result.objective


def test_a_start_that_no_longer_fits_is_repaired(optimum):
    stale = {**optimum.plan, "production": [{**row, "quantity": 1} for row in optimum.plan["production"]]}
    result = solve(SOURCING, "integrated_ga", max_generations=1, starts=[stale])
    assert result.objective == pytest.approx(optimum.objective)


def test_lot_for_lot_is_never_worse_than_a_feasible_start():
    instance = network(site_products=[offer("P", setup_cost=100)], demand=[at("D", 4), at("D", 6, "3")])
    start = {**straight(), "shipments": straight()["shipments"][:1]}
    assert solve(instance, "lot_for_lot", starts=[start]).objective == 100

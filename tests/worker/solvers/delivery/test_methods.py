import numpy as np
import pytest

from app.problems.delivery.example import example
from benchmarks.generators.delivery import generate
from tests.worker.solvers.delivery.days import day, evenly_apart, routes
from tests.worker.solvers.harness import Recorder, solve
from worker.solvers.delivery.hybrid_ga.construction import partially_mapped
from worker.solvers.delivery.hybrid_ga.seeding import Ranks

METHODS = ["auto", "hybrid_ga", "route_first"]
RECIPE = generate("delivery", "40", 1)


@pytest.fixture(scope="module")
def good():
    return solve(RECIPE, max_generations=25)


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_repeats_its_plan(method):
    first, second = (solve(example(), method, max_generations=4, seed=5) for _ in range(2))
    assert first.plan == second.plan is not None


def test_threads_repeat_their_plan():
    first, second = (solve(RECIPE, max_generations=5, threads=2) for _ in range(2))
    assert first.plan == second.plan is not None


def test_auto_reports_its_saving_over_the_baseline(good):
    baseline, search = good.stages
    assert (baseline.name, search.name) == ("route_first", "memetic")
    assert search.saving == pytest.approx(baseline.objective - good.objective)
    assert 0 < good.bound < good.objective < baseline.objective


def test_route_first_keeps_one_product_to_a_route():
    product = {customer["id"]: customer["product"] for customer in RECIPE["customers"]}
    assert all(len({product[name] for name in route}) == 1 for route in routes(solve(RECIPE, "route_first").plan))


@pytest.mark.parametrize("method", METHODS)
def test_a_feasible_start_is_never_made_worse(method, good):
    assert solve(RECIPE, method, starts=[good.plan], max_generations=1).objective <= good.objective + 1e-9


@pytest.mark.parametrize("method", METHODS)
def test_a_broken_start_is_repaired(method):
    everyone = [customer["id"] for customer in example()["customers"]]
    start = {"sequence": ["rye", "rye"], "routes": [{"customers": everyone[2:]}, {"customers": everyone[3:5]}]}
    assert solve(example(), method, starts=[start], max_generations=10).plan


@pytest.mark.parametrize("method", ["auto", "hybrid_ga"])
def test_alternatives_differ_in_sequence_or_routes(method):
    result = solve(RECIPE, method, alternatives=4, max_generations=6)
    plans = [result.plan, *(other.plan for other in result.alternatives)]
    assert len({str((plan["sequence"], routes(plan))) for plan in plans}) == 5


@pytest.mark.parametrize("method", METHODS)
def test_no_customers_cost_nothing(method):
    result = solve(day([], [[0]]), method)
    assert (result.outcome, result.objective, result.plan["routes"]) == ("optimal", 0, [])


def test_a_fleet_that_only_a_perfect_packing_fits_is_enough():
    quantities = [7, 3, 6, 4, 5, 5, 8, 2, 4, 4, 2, 3, 3, 4]
    assert len(solve(day(quantities, evenly_apart(14), count=6), max_generations=6).plan["routes"]) == 6


def test_a_one_way_ring_is_driven_its_way():
    ring = [[1 if after == (before + 1) % 13 else None for after in range(13)] for before in range(13)]
    result = solve(day([1] * 12, ring, capacity=12), max_generations=8)
    assert routes(result.plan) == [[f"c{number}" for number in range(1, 13)]]


def test_the_ga_publishes_every_generation_and_keeps_its_best():
    solve(RECIPE, "hybrid_ga", max_generations=30, listener=(heard := Recorder()))
    best = [event.best for event in heard.generations]
    assert [event.generation for event in heard.generations] == list(range(1, 31))
    assert best == sorted(best, reverse=True)
    assert best[-1] < best[0]


def test_pmx_maps_the_genes_that_would_repeat():
    mother, father, child = np.arange(1, 10), np.array([4, 5, 2, 1, 8, 7, 6, 9, 3]), np.zeros(9, np.int64)
    partially_mapped(mother, father, 3, 7, child, np.zeros(10, np.int64))
    assert child.tolist() == [4, 2, 3, 1, 8, 7, 6, 5, 9]


def test_ranks_are_drawn_with_the_papers_probabilities():
    rng = np.random.default_rng(0)
    shares = np.bincount([Ranks(0.6, 0.4).draw(20, rng) for _ in range(5000)]) / 5000
    assert shares[:3] == pytest.approx([0.6, 0.24, 0.096], abs=0.02)

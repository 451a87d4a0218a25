import math

import numpy as np
import pytest

from tests.app.problems.network.builders import PROBLEM, at, lane, network, offer, ship, site
from tests.worker.solvers.harness import Recorder, evaluate, solve
from tests.worker.solvers.network.features import FEATURES
from tests.worker.solvers.network.oracle import optimum_of_seed
from tests.worker.solvers.network.samples import model_of, random_network
from worker.solvers.network.methods.auto import joint
from worker.solvers.network.search.partition_crossover import merge
from worker.solvers.network.search.routing.router import Router

QUICK = {"max_generations": 4, "parameters": {"effort": 0.1}}


@pytest.fixture
def without_mips(monkeypatch):
    """The path that a large network takes."""
    monkeypatch.setattr(joint, "SUBMIP_ARCS", -1)
    monkeypatch.setattr(joint, "PROOF_ARCS", -1)


@pytest.fixture(scope="module")
def good():
    return solve(PROBLEM.example(), **QUICK)


def test_the_joint_stage_reports_what_it_saved_on_the_two_stages():
    instance = network(
        sites=[site("D", fixed_cost=30), site("E", type="dc", fixed_cost=31), site("P", fixed_cost=1)],
        lanes=[lane("P", "D", unit_cost=3), lane("P", "E"), lane("E", "R")],
        site_products=[offer("P", setup_cost=50, holding_cost=1), offer("E", setup_cost=20), offer("D", setup_cost=20)],
        demand=[at("R", 10, period) for period in "123"],
    )
    result = solve(instance)
    assert [stage.name for stage in result.stages] == ["distribution", "production", "joint"]
    assert result.objective == solve(instance, "mip").objective == 164
    assert result.stages[-1].saving == solve(instance, "two_stage_mip").objective - 164 > 0


@pytest.mark.usefixtures("without_mips")
@pytest.mark.parametrize("feature", FEATURES)
def test_the_search_finds_each_features_optimum_without_a_mip(feature):
    instance, optimum = FEATURES[feature]
    assert solve(instance, max_generations=8).objective == pytest.approx(optimum)


@pytest.mark.usefixtures("without_mips")
@pytest.mark.parametrize("seed", range(40))
def test_without_a_mip_the_optimum_lies_between_the_bound_and_the_plan(seed):
    optimum, result = optimum_of_seed(seed), solve(random_network(seed), **QUICK)
    if optimum == math.inf:
        assert result.outcome == "infeasible"
    else:
        assert result.bound - 1e-6 * (1 + optimum) <= optimum <= result.objective + 1e-5 * (1 + optimum)


@pytest.mark.parametrize("scale", [1e-4, 1e6])
@pytest.mark.parametrize("seed", [2, 12, 13, 22])
def test_the_size_of_the_currency_does_not_matter(seed, scale):
    assert solve(random_network(seed, scale=scale)).objective == pytest.approx(optimum_of_seed(seed) * scale, rel=1e-5)


@pytest.mark.usefixtures("without_mips")
@pytest.mark.parametrize("threads", [1, 2])
def test_a_seed_and_a_generation_limit_repeat_the_plan(threads):
    listener = Recorder()
    first = solve(PROBLEM.example(), threads=threads, listener=listener, **QUICK)
    assert first.plan == solve(PROBLEM.example(), threads=threads, **QUICK).plan
    assert first.stop_reason == "max_generations"
    assert [event.generation for event in listener.generations if event.stage == "joint"] == [1, 2, 3, 4]


def test_stops_once_within_the_gap():
    result = solve(PROBLEM.example(), gap=0.1)
    assert (result.outcome, result.stop_reason) == ("feasible", "gap")
    assert 0 < result.gap <= 0.1


def test_even_the_shortest_run_has_a_plan_and_a_bound():
    result = solve(PROBLEM.example(), time_limit=0.001)
    assert (result.outcome, result.stop_reason) == ("feasible", "time_limit")
    assert 0 < result.bound < result.objective


@pytest.mark.parametrize("seed", range(30))
def test_a_merger_is_feasible_and_no_dearer_than_either_parent(seed):
    model = model_of(random_network(seed, size=2))
    flows = []
    for stream in (1, 2):
        router = Router(model, np.random.default_rng(stream))
        router.route(router.rng.random(len(model.gates)) < 0.3, 0.1)
        flows.append(router.flow())
    merged = merge(model, *flows)
    assert model.feasible(merged) >= all(map(model.feasible, flows))
    assert model.cost(merged) <= min(map(model.cost, flows)) + 1e-6


def test_a_merger_takes_each_product_from_the_parent_that_does_it_better():
    demand = [at("D", 10, period, product) for period in "12" for product in "ab"]
    offers = [
        offer("P", "a", setup_cost=50),
        offer("P", "b", setup_cost=1, holding_cost=5),
        offer("D", "b", holding_cost=5),
    ]
    model = model_of(network(site_products=offers, demand=demand))
    router, flows = Router(model, np.random.default_rng(0)), []
    for opened in (model.gates["period"] == 0, model.gates["period"] < 2):
        router.route(opened, 0.0)
        flows.append(router.flow())
    assert [model.cost(flow) for flow in (*flows, merge(model, *flows))] == [101, 102, 52]


class TestInitialPlan:
    @pytest.mark.parametrize("method", ["auto", "hybrid_ga", "mip", "two_stage_mip"])
    def test_a_result_is_never_worse_than_a_feasible_one(self, method, good):
        assert solve(PROBLEM.example(), method, starts=[good.plan], time_limit=0.3).objective <= good.objective + 1e-6

    def test_an_infeasible_one_is_repaired_and_kept_where_it_can_be(self):
        instance = network(
            sites=[site("E", type="dc")], lanes=[lane("P", "E", unit_cost=9, capacity=6), lane("E", "R")]
        )
        plan = {"production": [at("P", 14)], "shipments": [ship("P", "E", 14), ship("E", "R", 14), ship("R", "P", 1)]}
        assert not evaluate(instance, plan).feasible
        assert solve(instance, starts=[plan], time_limit=0.001).objective == 6 * 9
        assert solve(instance, starts=[plan]).objective == 0

    @pytest.mark.parametrize("seed", range(30))
    def test_the_plan_of_another_demand_is_repaired(self, seed):
        instance, before = random_network(seed), random_network(seed)
        for number, row in enumerate(before["demand"]):
            row["quantity"] *= number % 3
        stale = solve(before, "mip").plan or {}
        optimum = optimum_of_seed(seed)
        assert solve(instance, starts=[stale]).objective == (
            None if optimum == math.inf else pytest.approx(optimum, rel=1e-5)
        )


class TestAlternatives:
    @pytest.mark.parametrize("method", ["auto", "hybrid_ga", "mip"])
    def test_are_the_next_best_choices_of_sites(self, method):
        instance = network(
            sites=[site("D", fixed_cost=1), site("E", type="dc", fixed_cost=2)],
            lanes=[lane("P", "E"), lane("E", "R")],
        )
        result = solve(instance, method, alternatives=3, max_generations=3)
        assert [found.objective for found in (result, *result.alternatives)] == [1, 2]

    def test_differ_in_sites_or_setups_and_come_in_order(self):
        result = solve(PROBLEM.example(), alternatives=4, **QUICK)
        plans = [result, *result.alternatives]

        def decisions(plan):
            tables = [plan["open_sites"], plan["production"], plan["shipments"]]
            return tuple(
                frozenset(tuple(v for k, v in row.items() if k != "quantity") for row in table) for table in tables
            )

        assert len({decisions(found.plan) for found in plans}) == len(plans) == 5
        assert len({found.breakdown["fixed"] + found.breakdown["setup"] for found in plans}) > 1
        assert [found.objective for found in plans] == sorted(found.objective for found in plans)

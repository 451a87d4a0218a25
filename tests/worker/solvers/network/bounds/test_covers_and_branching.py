"""The volume algorithm's bounds alone. In a run, no bound is shown above the plan, which would hide a wrong one."""

import itertools
import math

import numpy as np
import pytest
from scipy import sparse

from tests.app.problems.network.builders import at, lane, network, offer, site
from tests.worker.solvers.network.bounds.samples import crowded_network, crowded_optimum, turn_taking_network
from tests.worker.solvers.network.factory.features import FEATURES
from tests.worker.solvers.network.oracle import optimum
from tests.worker.solvers.network.samples import model_of
from worker.solvers.budget import Budget
from worker.solvers.network.bounds.branching import Tree
from worker.solvers.network.bounds.covers.knapsacks import cheapest_cover, knapsacks_of
from worker.solvers.network.bounds.covers.storage import Storage, cheapest_with_storage
from worker.solvers.network.bounds.covers.tiers import Tier
from worker.solvers.network.bounds.pegging.with_fees import FeeRelaxation
from worker.solvers.network.bounds.tiered.relaxation import Relaxation
from worker.solvers.network.search.routing.router import Router


def relaxed(instance, sweeps=200):
    model = model_of(instance)
    relaxation = Relaxation(Router(model, np.random.default_rng(0))) if model.tiered else FeeRelaxation(model)
    for _ in range(sweeps):
        if not relaxation.converged:
            relaxation.improve()
    return relaxation


def branched(relaxation, splits):
    tree = Tree(relaxation)
    for _ in range(splits):
        if not tree.exhausted:
            tree.split(math.inf, Budget.of(math.inf))
    return tree.bound


def knapsacks(due, capacities, costs, *, ahead=False, bypass=False):
    counts = sparse.csr_array(np.repeat([ahead, bypass], len(due))[None] * 1.0)
    starts, gates = capacities.shape[1] * np.arange(len(due) + 1), np.arange(capacities.size)
    cover = knapsacks_of(Tier(due, 0 * due, starts, gates, capacities.ravel(), counts, np.ones(1), gates[:0]))
    cover.sites["cost"] = costs.ravel()
    return cover


@pytest.mark.parametrize("factory", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_no_bound_is_above_the_optimum(seed, factory):
    relaxation, best = relaxed(crowded_network(seed, factory=factory)), crowded_optimum(seed, factory)
    root = relaxation.bound
    assert root <= branched(relaxation, 4) <= best * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(24))
def test_no_bound_is_above_the_optimum_where_plants_take_turns(seed):
    instance = turn_taking_network(seed, factory=seed % 3 == 0)
    relaxation = relaxed(instance, 120)
    root = relaxation.bound
    assert root <= branched(relaxation, 3) <= optimum(instance) * (1 + 1e-7)


@pytest.mark.parametrize("feature", [name for name, (case, _) in FEATURES.items() if not model_of(case).tiered])
def test_the_bound_with_fees_holds_for_each_feature(feature):
    instance, cost = FEATURES[feature]
    assert relaxed(instance, 60).bound <= cost + 1e-6


@pytest.mark.parametrize("seed", range(20))
def test_the_knapsacks_cost_no_more_than_the_cheapest_cover_and_hardly_less(seed):
    rng, periods, sites = np.random.default_rng(seed), 3, 3
    due, capacities = rng.integers(5, 12, periods) * 1.0, rng.integers(4, 9, (periods, sites)) + 0.3
    costs, prices = rng.uniform(-2, 10, (periods, sites)), rng.uniform(0, 1, periods)
    cover = knapsacks(due, capacities, costs, ahead=True)
    cover.periods["ahead_price"] = prices

    def cost(opened):
        ahead, total = 0.0, float((opened * costs).sum())
        for period in reversed(range(periods)):
            total += prices[period] * ahead
            ahead = max(ahead + due[period] - opened[period] @ capacities[period], 0)
        return total if ahead == 0 else math.inf

    best = min(cost(np.reshape(bits, costs.shape)) for bits in itertools.product((0, 1), repeat=costs.size))
    assert best - 0.3 <= cheapest_cover(cover) <= best + 1e-9


@pytest.mark.parametrize("seed", range(20))
def test_both_tiers_cost_no_more_than_the_cheapest_cover_with_room_for_the_goods_ahead_and_hardly_less(seed):
    rng, periods, bypass = np.random.default_rng(seed), 3, seed % 2 == 1
    due, ratio = rng.integers(5, 9, periods) * 1.0, rng.choice([0, 0.5, 1, 1], periods)
    plants, dcs = rng.integers(4, 8, (periods, 2)) + 0.37, rng.integers(3, 6, (periods, 3)) + 0.23
    plant_costs, dc_costs = rng.uniform(-2, 20, plants.shape), rng.uniform(-1, 6, dcs.shape)
    prices, bypass_prices = rng.uniform(0, 0.5, periods), rng.uniform(0, 2, periods)
    making, keeping = knapsacks(due, plants, plant_costs, ahead=True), knapsacks(due, dcs, dc_costs, bypass=bypass)
    making.periods["ahead_price"], keeping.periods["bypass_price"] = prices, bypass_prices
    storage = Storage(ratio * making.step / keeping.step, np.zeros(making.surcharges.shape, np.int16))

    def dc_cost(period, need):
        sets = np.array(list(itertools.product((0, 1), repeat=3)))
        lacking = (need - sets @ dcs[period]).clip(min=0)
        return (
            sets @ dc_costs[period] + np.where(bypass | (lacking == 0), lacking * bypass_prices[period], np.inf)
        ).min()

    def cost(opened):
        ahead, total = 0.0, float((opened * plant_costs).sum())
        for period in reversed(range(periods)):
            total += prices[period] * ahead + dc_cost(period, due[period] + ratio[period] * ahead)
            ahead = max(ahead + due[period] - opened[period] @ plants[period], 0)
        return total if ahead == 0 else math.inf

    best = min(cost(np.reshape(bits, plants.shape)) for bits in itertools.product((0, 1), repeat=plants.size))
    found = cheapest_with_storage(making, keeping, storage)
    assert best - 0.4 <= found <= best + 1e-9
    paid = sum(cover.sites["cost"] @ cover.sites["opened"] for cover in (making, keeping))
    assert found == pytest.approx(paid + prices @ making.periods["ahead"] + bypass_prices @ keeping.periods["bypass"])


def test_goods_that_a_plant_makes_ahead_pay_for_a_whole_second_dc():
    """With the tiers apart, a third of the second DC would hold them."""
    instance = network(
        periods=["1", "2"],
        sites=[site("P", type="plant", capacity=20, fixed_cost=100)]
        + [site(id, type="dc", capacity=15, fixed_cost=60) for id in "DE"],
        lanes=[lane(*ends) for ends in ("PE", "ER")],
        demand=[at("R", 10, period) for period in "12"],
    )
    assert optimum(instance) == pytest.approx(280)
    assert relaxed(instance).bound == pytest.approx(280, rel=1e-3)


@pytest.mark.parametrize("makes", [None, True], ids=["tiered", "factory"])
def test_a_site_and_a_tenth_of_demand_pay_for_two_sites(makes):
    instance = network(
        sites=[site(id, type="dc", capacity=10, fixed_cost=100) for id in "DEF"],
        site_products=[offer("P", makes=makes)],
        lanes=[lane(*ends) for id in "EF" for ends in (("P", id), (id, "R"))],
        demand=[at("R", 11)],
    )
    assert relaxed(instance).bound == pytest.approx(200, rel=1e-3)


def test_branching_closes_the_gap_of_three_sites_that_each_serve_two_of_three_customers():
    instance = network(
        periods=["1"],
        sites=[site(id, type="dc", fixed_cost=100) for id in "DEF"] + [site(id, type="retailer") for id in "TU"],
        lanes=[lane(*ends) for ends in ("PE", "PF", "DT", "ET", "EU", "FU", "FR")],
        demand=[at(id, 5) for id in "RTU"],
    )
    relaxation = relaxed(instance)
    assert relaxation.bound <= 150 + 1e-6
    assert 0.97 * optimum(instance) <= branched(relaxation, 5) <= optimum(instance) + 1e-6

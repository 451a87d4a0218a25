"""The volume algorithm's bounds alone. In a run, no bound is shown above the plan, which would hide a wrong one."""

import itertools
import math

import numpy as np
import pytest
from scipy import sparse

from tests.app.problems.network.builders import at, lane, network, offer, site
from tests.worker.solvers.network.bounds.samples import crowded_network, crowded_optimum
from tests.worker.solvers.network.factory.features import FEATURES
from tests.worker.solvers.network.oracle import optimum
from tests.worker.solvers.network.samples import model_of
from worker.solvers.budget import Budget
from worker.solvers.network.bounds.branching import Tree
from worker.solvers.network.bounds.covers.knapsacks import cheapest_cover, knapsacks_of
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


@pytest.mark.parametrize("factory", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_no_bound_is_above_the_optimum(seed, factory):
    relaxation, best = relaxed(crowded_network(seed, factory=factory)), crowded_optimum(seed, factory)
    root = relaxation.bound
    assert root <= branched(relaxation, 4) <= best * (1 + 1e-7)


@pytest.mark.parametrize("feature", [name for name, (case, _) in FEATURES.items() if not model_of(case).tiered])
def test_the_bound_with_fees_holds_for_each_feature(feature):
    instance, cost = FEATURES[feature]
    assert relaxed(instance, 60).bound <= cost + 1e-6


@pytest.mark.parametrize("seed", range(20))
def test_the_knapsacks_cost_no_more_than_the_cheapest_cover_and_hardly_less(seed):
    rng, periods, sites = np.random.default_rng(seed), 3, 3
    due, capacities = rng.integers(5, 12, periods) * 1.0, rng.integers(4, 9, (periods, sites)) + 0.3
    costs, prices = rng.uniform(-2, 10, (periods, sites)), rng.uniform(0, 1, periods)
    counts = sparse.csr_array(np.append(np.ones(periods), np.zeros(periods))[None])
    starts = sites * np.arange(periods + 1)
    cover = knapsacks_of(Tier(due, 0 * due, starts, np.arange(periods * sites), capacities.ravel(), counts))
    cover.sites["cost"], cover.periods["ahead_price"] = costs.ravel(), prices

    def cost(opened):
        ahead, total = 0.0, float((opened * costs).sum())
        for period in reversed(range(periods)):
            total += prices[period] * ahead
            ahead = max(ahead + due[period] - opened[period] @ capacities[period], 0)
        return total if ahead == 0 else math.inf

    best = min(cost(np.reshape(bits, costs.shape)) for bits in itertools.product((0, 1), repeat=costs.size))
    assert best - 0.3 <= cheapest_cover(cover) <= best + 1e-9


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

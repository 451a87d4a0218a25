"""The search for freight alone, without HiGHS to make up for it."""

import itertools
import math

import numpy as np
import pytest

from benchmarks.generators.network import generate
from tests.worker.solvers.harness import solve
from tests.worker.solvers.network.oracle import optimum
from tests.worker.solvers.network.samples import model_of
from worker.solvers.budget import Budget
from worker.solvers.network.bounds.pegging.with_fees import FeeRelaxation
from worker.solvers.network.search.factory.first_plan import feasible_flow
from worker.solvers.network.search.freight.assignment import Assignment, assign
from worker.solvers.network.search.freight.breeding import FreightBreeder, Guide

FOREVER = Budget.of(math.inf)


def founded(instance):
    """The costs of the first plan, and of the plan bred in steps; and the bound."""
    model, rng = model_of(instance), np.random.default_rng(0)
    first, relaxation = feasible_flow(model, None, rng, FOREVER), FeeRelaxation(model)
    guide = Guide(model, relaxation.opened)
    for _ in range(200):
        relaxation.improve()
        guide.note(relaxation.chosen)
    flow = FreightBreeder(model, guide, rng, 0.5).refound(first, 1, None, FOREVER)
    assert model.feasible(flow)
    return model.cost(first), model.cost(flow), relaxation.bound


def test_single_sourcing_comes_within_a_percent_of_the_optimum():
    instance = generate("single-source", "s", 1)
    (_, cost, bound), best = founded(instance), optimum(instance)
    assert bound <= best <= cost + 1e-6 <= 1.01 * best


@pytest.mark.parametrize("family", ["freight", "single-source"])
def test_the_first_plan_keeps_to_open_limits_and_single_sources_with_no_time_to_mend_it(family):
    model = model_of(generate(family, "m", 1))
    assert model.feasible(feasible_flow(model, None, np.random.default_rng(0), Budget.of(0)))


def test_trucks_and_least_loads_come_near_the_bound():
    first, cost, bound = founded(generate("freight", "s", 1))
    assert bound <= cost < min(first, 1.08 * bound)


@pytest.mark.parametrize("seed", range(8))
def test_an_assignment_with_little_room_agrees_with_brute_force(seed):
    rng, sites, origins = np.random.default_rng(seed), 7, 3
    costs, volumes = rng.uniform(1, 9, (sites, origins)), rng.integers(1, 9, (sites, 2)) * 1.0
    capacity = np.eye(origins)[rng.integers(origins, size=sites)].T @ volumes + 1

    def cost(choice):
        fits = (np.eye(origins)[list(choice)].T @ volumes <= capacity).all()
        return costs[np.arange(sites), choice].sum() if fits else math.inf

    first = costs.argmin(axis=1)
    room, stream = capacity - np.eye(origins)[first].T @ volumes, np.array([seed + 1], np.uint64)
    problem = Assignment(costs, costs.argsort(axis=1), volumes, room, np.ones(origins), first, first.copy(), stream)
    assign(problem, 3.0, 200_000)
    assert cost(problem.best) == pytest.approx(min(map(cost, itertools.product(range(origins), repeat=sites))))


@pytest.mark.parametrize("threads", [1, 2])
def test_a_seed_and_a_count_of_generations_repeat_a_run(threads):
    instance, options = generate("freight", "s", 2), {"max_generations": 3, "parameters": {"effort": 0.05}}
    one, other = (solve(instance, threads=threads, seed=3, **options) for _ in range(2))
    assert one.plan == other.plan

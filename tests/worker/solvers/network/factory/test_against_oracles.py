"""Seeded property tests against enumeration and against an independent MIP."""

import math

import pytest

from tests.worker.solvers.harness import solve
from tests.worker.solvers.network.factory.micro import brute_force, micro_factory
from tests.worker.solvers.network.factory.samples import has_whole_units, random_factory
from tests.worker.solvers.network.oracle import best_factory_plan, optimum
from tests.worker.solvers.network.test_against_oracles import assert_exact

SEEDS = range(40)
SCALES_AND_UNITS = [(1e4, 1), (1e-2, 1), (1, 1e4), (1, 1e-2), (1e3, 1e3), (1e-2, 1e5), (1e5, 0.1)]


def assert_exact_methods_find(best, instance):
    for method in ["mip", "auto"]:
        assert_exact(solve(instance, method, time_limit=20), best)


@pytest.mark.parametrize("seed", range(8))
def test_exact_methods_and_the_oracle_agree_with_brute_force(seed):
    instance = micro_factory(seed)
    best = brute_force(instance)
    assert optimum(instance) == pytest.approx(best)
    assert_exact_methods_find(best, instance)


@pytest.mark.parametrize("seed", SEEDS)
def test_exact_methods_agree_with_an_independent_model(seed):
    assert_exact_methods_find(best_factory_plan(seed).cost, random_factory(seed))


@pytest.mark.parametrize("seed", range(40, 68))
def test_exact_methods_are_exact_with_large_and_small_numbers(seed):
    """The oracle solves the instance in its usual numbers, so it cannot share a numerical error."""
    scale, units = SCALES_AND_UNITS[seed % len(SCALES_AND_UNITS)]
    instance = random_factory(seed, scale=scale, units=1 if has_whole_units(random_factory(seed)) else units)
    assert_exact_methods_find(scale * best_factory_plan(seed).cost, instance)


@pytest.mark.parametrize("seed", [2077, 2122])
def test_costs_of_a_hundred_millionth_a_unit_still_count(seed):
    assert_exact_methods_find(1e-2 * best_factory_plan(seed).cost, random_factory(seed, scale=1e-2, units=1e5))


@pytest.mark.parametrize("seed", [1073, 1142])
def test_stock_that_needs_a_site_which_may_not_open_is_proved_to_leave_no_plan(seed):
    assert_exact_methods_find(math.inf, random_factory(seed))

"""Quantities far apart in size, through the methods that prove their plans."""

import pytest

from tests.app.problems.network.builders import at, lane, network, offer, site, straight, uses, whole
from tests.worker.solvers.harness import solve
from tests.worker.solvers.network.oracle import optimum
from tests.worker.solvers.network.samples import model_of, random_network
from tests.worker.solvers.network.test_against_oracles import assert_exact
from worker.solvers.network.programs.idle_stock import without_idle_stock

pytestmark = pytest.mark.parametrize("method", ["mip", "auto"])


def assert_proved(instance, method, cost, **options):
    result = solve(instance, method, time_limit=30, **options)
    assert (result.outcome, result.objective) == ("optimal", pytest.approx(cost, rel=1e-12, abs=1e-4))


@pytest.mark.parametrize("factory", [None, True])
@pytest.mark.parametrize("large", [3e6, 4e8, 5e10])
def test_small_demands_pay_for_their_set_ups_beside_a_large_one(method, large, factory):
    """Two units and then three are dearer to hold than to set up for, so every period has a run."""
    instance = network(
        site_products=[offer("P", setup_cost=70, holding_cost=50, makes=factory), offer("D", holding_cost=50)],
        demand=[at("R", 1, "1"), at("R", 2, "2"), at("R", large, "3")],
    )
    assert_proved(instance, method, 210)


@pytest.mark.parametrize("trip", [1e7, 1e9])
def test_a_unit_more_than_a_large_trip_holds_takes_another(method, trip):
    instance = network(lanes=[lane("D", "R", trip_cost=100, trip_capacity=trip)], demand=[at("R", 2 * trip + 1)])
    assert_proved(instance, method, 300)


@pytest.mark.parametrize("size", [1e5, 1e8, 1e11])
def test_a_starting_plan_with_a_few_units_too_many_is_not_the_optimum(method, size):
    instance = network(sites=[site("P", inflow_capacity=size)], demand=[at("R", size + 3, shortage_cost=10)])
    assert_proved(instance, method, 30, starts=[straight(size + 3)])


@pytest.mark.parametrize("size", [1e4, 1e7, 1e10])
def test_a_starting_plan_with_half_a_whole_unit_is_not_the_optimum(method, size):
    instance = network(
        products=whole("a"), site_products=[offer("D", holding_cost=2)], demand=[at("D", size + 0.5, "3")]
    )
    start = {table: rows[:1] for table, rows in straight(size + 0.5, "3").items()}
    assert_proved(instance, method, 1, starts=[start])


@pytest.mark.parametrize("plenty", [999_999_999, 1e12, 1e15])
@pytest.mark.parametrize("fixed_cost", [0, 40])
def test_plenty_of_stock_stays_where_it_is(method, plenty, fixed_cost):
    instance = network(
        sites=[site("P", fixed_cost=fixed_cost)],
        site_products=[offer("P", initial_stock=plenty), offer("D", setup_cost=25, holding_cost=1)],
        lanes=[lane("P", "D", unit_cost=2)],
        demand=[at("R", 10, "1"), at("R", 10, "2"), at("R", 40, "3")],
    )
    assert_proved(instance, method, 120 + 50 + 10 + 3 * fixed_cost)


def test_plenty_of_a_material_is_used_as_needed(method):
    instance = network(
        site_products=[offer("P", unit_cost=1, setup_cost=9, min_lot=25), offer("P", "m", initial_stock=1e15)],
        bill_of_materials=[uses("a", "m", 3)],
    )
    assert_proved(instance, method, 34)


def test_plenty_of_stock_moves_where_that_is_cheaper(method):
    instance = network(
        site_products=[offer("P", initial_stock=1e7, holding_cost=2)], lanes=[lane("P", "D", unit_cost=1)]
    )
    assert without_idle_stock(model_of(instance)).nodes["supply"].max() == 1e7
    assert_proved(instance, method, 1e7)


@pytest.mark.parametrize("seed", range(12))
def test_plenty_of_stock_in_any_network_agrees_with_an_independent_model(method, seed):
    instance = random_network(seed)
    row = next(row for row in instance["site_products"] if row["site"] == "P0")
    row |= {"initial_stock": 200_000, "holding_cost": 0}
    assert_exact(solve(instance, method), optimum(instance))

"""A prohibitive cost, a huge penalty or odd units leave the plan and the bound as good as they were."""

import copy

import pytest

from benchmarks.generators.network import generate
from tests.app.problems.network.builders import at, lane, network, offer
from tests.worker.solvers.harness import solve
from tests.worker.solvers.network.oracle import optimum_of_seed
from tests.worker.solvers.network.samples import model_of, random_network
from tests.worker.solvers.network.test_against_oracles import assert_exact
from worker.solvers.network.model.conditioning import swamping_cost
from worker.solvers.network.search.mrp.planning import plan_requirements

LOTS = generate("lots", "s", 1)
BRIEF = {"max_generations": 6, "parameters": {"population_size": 2}}
PER_UNIT = ("unit_cost", "holding_cost", "shortage_cost")
QUANTITIES = ("quantity", "max_inflow", "initial_stock", "safety_stock")


def in_units(document, units):
    """The same problem, with each product counted in `units[product]` of what it was."""
    document = copy.deepcopy(document)
    lanes = [row for row in document["lanes"] if "unit_cost" in row]
    priced = {
        (row["origin"], row["destination"], row["mode"], row["product"]) for row in document.get("lane_costs", [])
    }
    document["lane_costs"] = document.get("lane_costs", []) + [
        {field: row[field] for field in ("origin", "destination", "mode", "period", "unit_cost") if field in row}
        | {"product": product}
        for row in lanes
        for product in units
        if (row["origin"], row["destination"], row["mode"], product) not in priced
    ]
    listed = {(row["site"], row["product"]) for row in document["site_products"]}
    dcs = [row["id"] for row in document["sites"] if row.get("type") == "dc"]
    document["site_products"] += [offer(dc, product) for dc in dcs for product in units if (dc, product) not in listed]
    for row in document["site_products"]:
        row |= {} if "period" in row else {"capacity_use": row.get("capacity_use", 1) * units.get(row["product"], 1)}
    for row in document["products"]:
        row["volume"] *= units.get(row["id"], 1)
    for row in document["demand"]:
        row["shortage_cost"] = row.get("shortage_cost", document.get("shortage_cost"))
    for row in (
        row for table in ("site_products", "lane_costs", "demand", "receipts") for row in document.get(table, [])
    ):
        unit = units.get(row["product"], 1)
        row |= {field: row[field] * unit for field in PER_UNIT if row.get(field) is not None}
        row |= {field: row[field] / unit for field in QUANTITIES if field in row}
    for row in document.get("bill_of_materials", []):
        row["quantity"] *= units.get(row["product"], 1) / units.get(row["material"], 1)
    return document


@pytest.fixture(scope="module")
def plain():
    return solve(LOTS, **BRIEF)


def assert_as_good(result, plain):
    assert result.objective <= 1.005 * plain.objective
    assert 0.995 * plain.bound <= result.bound <= plain.objective


def test_grams_beside_tonnes(plain):
    units = dict(zip((row["id"] for row in LOTS["products"]), (1e3, 1, 1e-6), strict=True))
    assert_as_good(solve(in_units(LOTS, units), **BRIEF), plain)


def test_a_prohibitive_plant(plain):
    instance, products = copy.deepcopy(LOTS), [row["id"] for row in LOTS["products"]]
    instance["sites"].append({"id": "far", "type": "plant", "fixed_cost": 999_999_999})
    instance["site_products"] += [offer("far", product, setup_cost=999_999_999) for product in products[:1]]
    instance["lanes"].append(next(row for row in LOTS["lanes"] if row["mode"] == "truck") | {"origin": "far"})
    assert_as_good(solve(instance, **BRIEF), plain)


def test_a_huge_shortage_cost_leaves_the_least_short_and_the_rest_well_planned():
    tripled = LOTS | {"demand": [row | {"quantity": 3 * row["quantity"]} for row in LOTS["demand"]]}
    modest, huge = (solve(tripled | {"shortage_cost": cost}, **BRIEF) for cost in (300, 999_999_999))
    assert huge.breakdown["shortage"] / 999_999_999 <= modest.breakdown["shortage"] / 300 + 1e-6
    assert huge.objective - huge.breakdown["shortage"] <= 1.005 * (modest.objective - modest.breakdown["shortage"])
    assert huge.gap < 1e-6


@pytest.mark.parametrize("factory", [None, True])
@pytest.mark.parametrize("method", ["mip", "auto"])
def test_a_penalty_that_cannot_be_avoided_does_not_end_the_search_of_the_rest(method, factory):
    instance = network(
        site_products=[offer("P", setup_cost=30, holding_cost=1, makes=factory), offer("D", holding_cost=2)],
        demand=[at("R", 10, period) for period in "123"] + [at("R", 5, product="b", shortage_cost=1e9)],
    )
    lot_for_lot = {
        "production": [at("P", 10, period) for period in "123"],
        "shipments": [
            {"origin": origin, "destination": destination, "product": "a", "period": period, "quantity": 10}
            for origin, destination in ("PD", "DR")
            for period in "123"
        ],
        "shortages": [at("R", 5, product="b")],
    }
    result = solve(instance, method, starts=[lot_for_lot], gap=0.01)
    assert result.objective - 5e9 == pytest.approx(60, abs=1e-3)


def test_a_unit_is_not_left_short_to_spare_a_set_up_that_only_the_softened_penalty_is_below():
    instance = network(
        site_products=[offer("P", unit_cost=1, max_inflow=1000), offer("P", period="2", setup_cost=5000)],
        demand=[at("R", 1001, "2", shortage_cost=1e9), at("R", 1, product="b", shortage_cost=1e9)],
    ) | {"periods": ["1", "2"]}
    result = solve(instance)
    assert (result.outcome, result.objective) == ("optimal", pytest.approx(1e9 + 6001, abs=1e-3))


@pytest.mark.parametrize("method", ["mip", "auto"])
@pytest.mark.parametrize("seed", [seed for seed in range(40) if "whole_units" not in str(random_network(seed))][:16])
def test_exact_methods_are_exact_in_any_units(method, seed):
    instance, sizes = random_network(seed), [1e-6, 1e3, 1, 1e-4, 1e-2]
    units = {row["id"]: sizes[(seed + number) % 5] for number, row in enumerate(instance["products"])}
    assert_exact(solve(in_units(instance, units), method, time_limit=20), optimum_of_seed(seed))


def test_one_tiny_cost_does_not_make_the_others_prohibitive():
    rows = [offer("P", unit_cost=4, setup_cost=9), offer("D", unit_cost=1e-9)]
    model = model_of(network(site_products=rows, lanes=[lane("P", "D", unit_cost=2)]))
    flow = plan_requirements(model)
    assert swamping_cost(model, flow, model.cost(flow)) == 0

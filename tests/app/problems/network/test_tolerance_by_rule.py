"""No rule hides a tenth of a unit, and each takes a solver's errors and rounding to six decimals."""

import pytest

from tests.app.problems.network.builders import (
    assess,
    at,
    costs,
    evaluate,
    joined,
    lane,
    line,
    network,
    offer,
    ship,
    site,
    stocked,
    straight,
    takes,
    uses,
    whole,
    workshop,
)

SIZES = [1, 50_000, 2e8, 8e11]
WEIGHTS = [1e-6, 1e-3, 1, 1e3, 1e6]
WEEKS = [str(week) for week in range(1, 105)]
THIRD = 2 / 3


def rules(document, plan):
    return {violation.rule for violation in evaluate(document, plan).violations}


def rounded(plan):
    return {table: [row | {"quantity": round(row["quantity"], 6)} for row in rows] for table, rows in plan.items()}


def solver_error(size):
    return 0.99 * max(min(1e-6 * size, 0.01) + 1e-13 * size, 1e-6)


def off_by(size, error):
    """For each rule, an instance and a plan of about this size that miss it by the error."""
    made, waits = {"production": [at("P", size)]}, {"served_period": "2"}

    def chain(**tables):
        return network(demand=[at("R", size)], **tables), straight(size)

    def stocking(**terms):
        return workshop(offer("P", **terms), demand=[]), made

    return {
        "lane_capacity": chain(lanes=[lane("D", "R", capacity=size - error)]),
        "min_load": chain(lanes=[lane("D", "R", min_load=size + error)]),
        "max_inflow": stocking(max_inflow=size - error),
        "min_inflow": chain(site_products=[offer("P", period="1", min_inflow=size + error)]),
        "resource_capacity": chain(resources=[line(capacity=size - error)], resource_use=[takes(unit_time=1)]),
        "stock_balance": (workshop(demand=[at("P", size + error)]), made),
        "safety_stock": stocking(safety_stock=size + error),
        "max_stock": stocking(max_stock=size - error),
        "demand_balance": (network(demand=[at("R", size + error)]), straight(size)),
        "material_balance": (
            network(bill_of_materials=[uses("a", "m")], site_products=[offer("S", "m")], demand=[]),
            made | {"shipments": [ship("S", "P", size - error, product="m")]},
        ),
        "site_capacity": chain(sites=[site("D", capacity=size - error)]),
        "inflow_capacity": chain(sites=[site("D", inflow_capacity=size - error)]),
        "closed_site": (
            network(sites=[site("D", period="2", status="closed")], demand=[at("R", size)]),
            stocked(size + error, delivered=size),
        ),
        "mandatory_demand": (
            network(demand=[at("R", size)]),
            joined(straight(size - error), shortages=[at("R", error)]),
        ),
        "shortage_within_demand": (
            network(demand=[at("R", size)], shortage_cost=1),
            {"shortages": [at("R", size + error)]},
        ),
        "late_within_demand": (
            network(demand=[at("R", size)], backlog_cost=1),
            joined(straight(size + error, "2"), late=[at("R", size + error, **waits)]),
        ),
        "max_delay": (
            network(demand=[at("R", size)]),
            joined(straight(size - error), straight(error, "2"), late=[at("R", error, **waits)]),
        ),
        "min_lot": stocking(min_lot=size + error),
        "lot_multiple": (workshop(offer("P", lot_multiple=0.5), demand=[]), {"production": [at("P", size + error)]}),
        "whole_units": (workshop(products=whole("a"), demand=[]), {"production": [at("P", size + error)]}),
    }


def limit_on(weights, limit):
    """For each rule, an instance in which products of these weights share a limit."""
    ids = {"products": [{"id": id, "volume": weight} for id, weight in weights.items()], "demand": []}
    offers = [offer(place, id, capacity_use=weight) for id, weight in weights.items() for place in "PD"]
    routing = [takes(product=id, unit_time=weight) for id, weight in weights.items()]
    changes = {
        "lane_capacity": {"lanes": [lane("P", "D", capacity=limit)]},
        "site_capacity": {"sites": [site("D", capacity=limit)]},
        "inflow_capacity": {"sites": [site("D", inflow_capacity=limit)]},
        "resource_capacity": {"resources": [line(capacity=limit)], "resource_use": routing},
    }
    return {rule: network(site_products=offers, **ids, **change) for rule, change in changes.items()}


def to_the_dc(quantities, period="1"):
    return {
        "production": [at("P", quantity, period, id) for id, quantity in quantities.items()],
        "shipments": [ship("P", "D", quantity, period, id) for id, quantity in quantities.items()],
    }


@pytest.mark.parametrize("rule", off_by(1, 0))
def test_a_tenth_of_a_unit_breaks_the_rule_and_a_solvers_error_does_not(rule):
    for size in SIZES:
        assert rules(*off_by(size, 0.1)[rule]) == {rule}, size
        assert rules(*off_by(size, solver_error(size))[rule]) == set(), size


@pytest.mark.parametrize("rule", off_by(1, 0))
def test_beyond_any_real_size_a_rule_allows_for_what_a_double_holds(rule):
    assert rules(*off_by(5e14, 0.125)[rule]) == set()


@pytest.mark.parametrize("weight", WEIGHTS)
@pytest.mark.parametrize("size", [1, 2e8])
def test_a_limit_holds_to_less_than_a_tenth_of_a_units_weight(weight, size):
    for rule, document in limit_on({"a": weight}, weight * size).items():
        assert rules(document, to_the_dc({"a": size + 0.1})) == {rule}
        assert rules(document, to_the_dc({"a": size + solver_error(size)})) == set(), rule


def test_a_heavy_product_does_not_hide_a_light_one():
    for rule, document in limit_on({"a": 1000, "b": 0.01}, 1e9).items():
        assert rules(document, to_the_dc({"a": 1e6, "b": 0.1})) == {rule}


def test_whole_units_need_no_room_for_rounding_however_heavy():
    for rule, document in limit_on({"a": 1e6, "b": 1e-3}, 5e6).items():
        document["products"][0]["whole_units"] = True
        assert rules(document, to_the_dc({"a": 5, "b": 0.1})) == {rule}


@pytest.mark.parametrize("weight", WEIGHTS)
def test_many_rounded_rows_fit_a_limit_that_they_fill(weight):
    weights = {f"p{number}": weight * (1 if number else 1e-6) for number in range(300)}
    plan = rounded(to_the_dc(dict.fromkeys(weights, THIRD / 100)))
    for rule, document in limit_on(weights, sum(weights.values()) * THIRD / 100).items():
        assert rules(document, plan) == set(), rule


def test_rounded_rows_of_one_key_add_up_to_what_is_due():
    plan = rounded(joined(*[straight(THIRD / 100)] * 300))
    assert rules(network(demand=[at("R", 2)], products=whole("a")), plan) == set()


@pytest.mark.parametrize("per_unit", WEIGHTS)
@pytest.mark.parametrize("run", [1 / 3, THIRD])
def test_years_of_rounded_runs_use_up_a_stock_exactly(per_unit, run):
    """The plant closes at the end, so what rounding leaves must count as nothing."""
    working = WEEKS[:-1]
    document = workshop(
        offer("P", "m", initial_stock=per_unit * run * len(working)),
        periods=WEEKS,
        sites=[site("P", period=WEEKS[-1], status="closed")],
        bill_of_materials=[uses("a", "m", per_unit)],
        demand=[at("P", run, week) for week in working],
    )
    assert rules(document, rounded({"production": [at("P", run, week) for week in working]})) == set()


@pytest.mark.parametrize("per_unit", WEIGHTS)
def test_rounded_runs_take_the_material_that_passes_through(per_unit):
    document = network(bill_of_materials=[uses("a", "m", per_unit)], site_products=[offer("S", "m")], demand=[])
    plan = {"production": [at("P", THIRD)], "shipments": [ship("S", "P", per_unit * THIRD, product="m")]}
    assert rules(document, rounded(plan)) == set()


@pytest.mark.parametrize("weight", WEIGHTS)
def test_years_of_rounded_deliveries_fill_a_site_exactly(weight):
    document = limit_on({"a": weight}, weight * len(WEEKS) * THIRD / 100)["site_capacity"] | {"periods": WEEKS}
    assert rules(document, rounded(joined(*(to_the_dc({"a": THIRD / 100}, week) for week in WEEKS)))) == set()


def test_small_deficits_cannot_add_up_to_a_tenth_of_a_unit():
    def short_in(weeks):
        document = workshop(periods=WEEKS, demand=[at("P", 1e6, week) for week in weeks])
        return rules(document, {"production": [at("P", 1e6 - 0.009, week) for week in weeks]})

    assert short_in(WEEKS[:5]) == set()
    assert short_in(WEEKS[:11]) == {"stock_balance"}


def test_small_delays_cannot_add_up_to_a_tenth_of_a_unit():
    weeks = WEEKS[1:21]
    plan = joined(
        straight(1e6 - 0.1),
        *(straight(0.005, week) for week in weeks),
        late=[at("R", 0.005, served_period=week) for week in weeks],
    )
    assert rules(network(periods=WEEKS, demand=[at("R", 1e6)]), plan) == {"max_delay"}


def test_the_residue_of_many_products_cannot_overfill_a_site():
    ids = [f"p{number}" for number in range(30)]
    document = workshop(
        *(offer("P", id) for id in ids),
        products=[{"id": id} for id in ids],
        sites=[site("P", period="2", capacity=5)],
        demand=[at("P", 1e6, product=id) for id in ids],
    )
    plan = {"production": [*(at("P", 1e6 + 0.009, product=id) for id in ids), at("P", 5, "2")]}
    assert rules(document, plan) == {"site_capacity"}


def test_a_large_throughput_hides_neither_a_stock_nor_a_shortfall():
    demand = [at("P", 5e11, week) for week in WEEKS]
    document = workshop(offer("P", holding_cost=1), periods=WEEKS, demand=demand)
    runs = [at("P", 5e11, week) for week in WEEKS[:-1]]
    surplus = assess(document, {"production": [*runs, at("P", 5e11 + 0.125, WEEKS[-1])]})
    assert surplus.plan["stock"] == [at("P", 0.125, WEEKS[-1])]
    assert surplus.evaluation.objective == 0.125
    assert rules(document, {"production": [*runs, at("P", 5e11 - 0.1, WEEKS[-1])]}) == {"stock_balance"}


@pytest.mark.parametrize("weight", WEIGHTS)
@pytest.mark.parametrize("size", [2, 2e8])
def test_a_tenth_of_a_unit_starts_a_trip_and_a_solvers_error_does_not(weight, size):
    trucks = lane("P", "D", trip_cost=1, trip_capacity=weight * size / 2)
    document = network(products=[{"id": "a", "volume": weight}], lanes=[trucks], demand=[])
    assert costs(document, to_the_dc({"a": size + 0.1})) == {"trips": 3}
    assert costs(document, to_the_dc({"a": size + solver_error(size)})) == {"trips": 2}

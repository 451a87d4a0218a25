import pytest

from app.problems.network.methods import METHODS
from benchmarks.generators.network import FAMILIES, generate
from benchmarks.scaling import with_more_retailers
from tests.app.problems.network.builders import PROBLEM
from tests.worker.solvers.harness import solve
from tests.worker.solvers.network.samples import model_of
from worker.solvers.budget import Budget
from worker.solvers.network.programs.solving import solve_mixed


def feasible(document):
    """Free of costs, the first plan that HiGHS finds is optimal."""
    model = model_of(document)
    model.arcs["cost"], model.gates["cost"] = 0, 0
    flow = solve_mixed(model, Budget.of(60)).flow
    return flow is not None and model.feasible(flow)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_seed_gives_one_valid_instance(family):
    document = generate(family, "m", 1)
    assert PROBLEM.warnings(PROBLEM.read_instance(document)) == []
    assert document == generate(family, "m", 1)
    assert document["demand"] != generate(family, "m", 2)["demand"]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", [1, 2])
def test_small_instances_are_feasible(family, seed):
    assert feasible(generate(family, "s", seed))


def unused(document, wanted):
    fields = [(name, field) for name, fields in wanted.items() for field in fields.split()]
    return [(name, field) for name, field in fields if not any(row.get(field) for row in document[name])]


def test_rich_uses_every_optional_feature_of_distribution():
    wanted = {
        "products": "volume whole_units",
        "sites": "fixed_cost capacity inflow_capacity status period",
        "site_products": "setup_cost capacity_use max_inflow initial_stock safety_stock period",
        "lanes": "mode capacity lead_time period",
        "lane_costs": "unit_cost",
        "open_limits": "max_open period",
        "demand": "shortage_cost",
        "receipts": "quantity",
        "bill_of_materials": "quantity",
    }
    assert unused(generate("rich", "s", 1), wanted) == []


def test_a_factory_has_three_levels_lines_lots_and_late_delivery():
    document = generate("factory", "m", 1)
    wanted = {
        "site_products": "lead_time min_lot lot_multiple safety_stock_cost",
        "resources": "capacity max_overtime overtime_cost",
        "resource_use": "recipe unit_time setup_time family",
        "demand": "backlog_cost max_delay",
    }
    made, used = ({row[field] for row in document["bill_of_materials"]} for field in ("product", "material"))

    assert unused(document, wanted) == []
    assert (len(made - used), len(made & used), len(used - made)) == (12, 8, 10)


def test_a_factory_scales_to_ten_thousand_items_and_stays_sparse():
    document = generate("factory", "xl", 1)
    assert len(document["products"]) == 10_000
    assert len(document["site_products"]) < 40_000


def test_a_plan_for_a_small_factory_makes_things_and_serves_most_demand():
    document = generate("factory", "s", 1)
    plan = solve(document, "auto", max_generations=2, time_limit=20).plan
    short, wanted = (sum(row["quantity"] for row in rows) for rows in (plan["shortages"], document["demand"]))

    assert len({row["product"] for row in plan["production"]}) == 5
    assert short < 0.1 * wanted


def test_freight_has_trips_least_loads_and_lanes_off_the_tiers():
    document = generate("freight", "s", 1)
    types = {site["id"]: site["type"] for site in document["sites"]}
    joined = {(types[lane["origin"]], types[lane["destination"]]) for lane in document["lanes"]}

    assert unused(document, {"lanes": "trip_cost trip_capacity min_load", "sites": "single_source"}) == []
    assert joined == {("plant", "dc"), ("dc", "dc"), ("dc", "retailer"), ("plant", "retailer")}


def test_sourcing_suits_the_integrated_ga():
    assert list(METHODS["integrated_ga"].refusals(PROBLEM.read_instance(generate("sourcing", "s", 1)))) == []


def test_an_unknown_family_is_answered_with_the_known_ones():
    with pytest.raises(ValueError, match="families: robot"):
        generate("robots", "s", 1)


def test_more_retailers_multiply_the_demand_and_stay_feasible():
    small = generate("rich", "s", 1)
    large = with_more_retailers(small, 3)

    assert sum(site.get("type") == "retailer" for site in large["sites"]) == 30
    assert sum(row["quantity"] for row in large["demand"]) == 3 * sum(row["quantity"] for row in small["demand"])
    assert feasible(large)

"""Resources, routings, bills, lots and late delivery, as planners lay them out."""

import re
from pathlib import Path

import pytest

from app.sheets.files.writing import FORMATS
from app.sheets.results import result_sheets
from tests.app.sheets.uploads import NETWORK, SCHEDULE, cells_of, document, faults, warnings
from tests.worker.solvers.harness import solve

FACTORY = {
    "products": "id\nchair\nleg\n",
    "sites": "id,type\nmill,plant\n",
    "site_products": "site,product,makes\nmill,chair,yes\nmill,leg,yes\n",
    "bill_of_materials": "product,material,quantity\nchair,leg,4\n",
    "resources": "id,capacity\nsaw,40\n",
    "resource_use": "resource,site,product,unit_time,setup_time\nsaw,mill,leg,0.05,1.5\n",
    "demand": "site,product,W1,W2,W3\nmill,chair,10,20,30\n",
}
ROUTING = [{"resource": "saw", "site": "mill", "product": "leg", "unit_time": 0.05, "setup_time": 1.5}]


def test_a_plant_needs_no_lanes():
    found = document(FACTORY)
    assert (found["resource_use"], "lanes" in found, warnings(FACTORY)) == (ROUTING, False, {})
    assert document(FACTORY | {"demand": "sku,W1,W2,W3\nchair,10,20,30\n"}) == found


@pytest.mark.parametrize(
    "tables",
    [
        {
            "Work centres": "Work centre,Hours per week\nsaw,40\n",
            "Routing": "Item,Plant,Work center,Run time (h),Changeover (h)\nleg,mill,saw,0.05,1.5\n",
        },
        {
            "Lines": "Line,Available hours,Hours per day\nsaw,40,\n",
            "Routings": "SKU,Line,Cycle time (s),Setup (min)\nleg,saw,180,90\n",
        },
        {
            "Machines": "Machine,Capacity (h/week)\nsaw,40\n",
            "Run rates": "Line,Part,Machine,Rate (pcs/h),Setup hours\n10,leg,saw,20,1.5\n",
        },
    ],
)
def test_resources_and_routings_go_by_other_names_and_units(tables):
    assert document(FACTORY | {"resources": None, "resource_use": None} | tables) == document(FACTORY)


def test_the_sheets_in_the_manual_say_what_it_says():
    manual = (Path(__file__).parents[3] / "docs/spreadsheets.md").read_text()
    tables = {
        name: "\n".join(",".join(line.split("|")[1:-1]) for line in table.splitlines() if "---" not in line)
        for name, table in re.findall(r"`(\w+)`:\n\n((?:\|.*\n)+)", manual)
    }
    upload = FACTORY | {"resources": None, "resource_use": None} | tables

    assert (document(upload)["resource_use"], warnings(upload)) == (ROUTING, {})
    assert document(upload)["resources"] == [
        {"id": "saw", "capacity": 40, "max_overtime": 5},
        {"id": "saw", "period": "W2", "capacity": 16},
    ]


def test_a_factorys_result_has_recipes_late_demand_and_overtime():
    upload = FACTORY | {
        "resources": "id,capacity,max_overtime,overtime_cost\nsaw,4,1,1\n",
        "resource_use": "resource,product,recipe,unit_time\nsaw,leg,oak,0.125\n",
        "demand": "product,backlog_cost,W1,W2\nchair,9,12,0\n",
        "site_products": "site,product,makes,holding_cost\nmill,chair,yes,1\nmill,leg,yes,1\n",
    }
    result = solve(document(upload), "mip").model_dump(mode="json")
    book = cells_of(FORMATS["xlsx"].write(result_sheets("network", result)))

    def rows(sheet, *names):
        header, *lines = book[sheet]
        return [[line[header.index(name)] for name in names] for line in lines]

    assert ["leg", "W1", 40, "oak"] in rows("production", "product", "period", "quantity", "recipe")
    assert rows("late", "product", "period", "served_period", "quantity") == [["chair", "W1", "W2", 2]]
    assert rows("utilisation", "resource", "used", "limit", "overtime") == [["saw", 5, 4, 1], ["saw", 1, 4, 0]]
    assert {part: cost for part, cost in rows("breakdown", "part", "value") if cost} == {"overtime": 1, "backlog": 18}


@pytest.mark.parametrize("spelling", ["Chêne 1", "chêne-1", "che\u0302ne 1"])
def test_a_recipe_that_is_spelt_two_ways_gets_a_warning(spelling):
    upload = FACTORY | {
        "bill_of_materials": "product,material,quantity,recipe\nchair,leg,4,chêne 1\nchair,leg,3,chêne 2\n",
        "resource_use": f"resource,product,unit_time,recipe\nsaw,chair,1,chêne 2\nsaw,chair,1,{spelling}\n",
    }
    ((place, message),) = warnings(upload).items()
    assert place == "resource_use.csv, row 3, column D (recipe)"
    assert "'chêne 1' in bill_of_materials.csv, row 2" in message


def test_a_routings_recipe_that_no_bill_has_gets_a_warning():
    upload = FACTORY | {
        "bill_of_materials": "product,material,quantity,recipe\nchair,leg,4,walnut\n",
        "resource_use": "resource,product,unit_time,recipe\nsaw,chair,1,wallnut\nsaw,leg,1,turned\n",
    }
    ((place, message),) = warnings(upload).items()
    assert place == "resource_use.csv, row 2, column D (recipe)"
    assert "uses no materials; did you mean 'walnut'?" in message
    assert warnings(upload | {"bill_of_materials": FACTORY["bill_of_materials"]}) == {}


def test_an_empty_speed_gets_a_warning():
    upload = FACTORY | {"resource_use": "line,sku,Rate (pcs/h),Setup (h)\nsaw,leg,20,1\nsaw,chair,,1\n"}
    ((place, message),) = warnings(upload).items()
    assert (place, "takes no time" in message) == ("resource_use.csv, row 3, column C (Rate (pcs/h))", True)


def test_a_zero_in_a_calendar_warns_of_the_overtime_that_it_leaves():
    upload = FACTORY | {"resources": "id,capacity,max_overtime,W1,W2,W3\nsaw,40,5,,0,\n"}
    ((place, message),) = warnings(upload).items()
    assert (place, "still work its overtime" in message) == ("resources.csv, row 2, column E (W2)", True)

    stopped = FACTORY | {
        "resources": "id,max_overtime,period\nsaw,5,\nsaw,0,W2\n",
        "capacity": "id,W1,W2,W3\nsaw,40,0,40\n",
    }
    assert {"id": "saw", "period": "W2", "capacity": 0, "max_overtime": 0} in document(stopped)["resources"]
    assert warnings(stopped) == {}


def test_a_cost_per_hour_follows_a_capacity_in_minutes():
    upload = FACTORY | {"resources": "id,Capacity (min),Cost per hour\nsaw,2400,30\n"}
    assert document(upload)["resources"] == [{"id": "saw", "capacity": 2400, "unit_cost": 0.5}]
    assert "taken to be in minutes" in warnings(upload)["resource_use.csv, column D (unit_time)"]


def test_a_routing_runs_where_its_resource_stands():
    upload = FACTORY | {
        "sites": "id,type\nyard,plant\nmill,plant\n",
        "resources": "id,plant,capacity\nsaw,mill,40\n",
        "resource_use": "resource,product,unit_time,setup_time\nsaw,leg,0.05,1.5\n",
    }
    assert document(upload)["resource_use"] == ROUTING
    assert "no column for `site`" in faults(upload | {"resources": FACTORY["resources"]})["resource_use.csv, row 1"]


@pytest.mark.parametrize(
    "tables",
    [
        {"resources": "id,capacity,max_overtime,period\nsaw,40,5,\nsaw,0,,W2\n"},
        {"resources": "id,capacity,max_overtime,W1,W2,W3\nsaw,40,5,,0,\n"},
        {"resources": "Line,Overtime,W1,W2,W3,Total\nsaw,5,40,0,40,80\n"},
        {"resources": "id,max_overtime\nsaw,5\n", "Capacity": "Line,W1,W2,W3\nsaw,40,0,40\n"},
        {"resources": "id,hours,overtime\nsaw,40,5\n", "Resource calendar": "Resource,Week,Hours\nsaw,W2,0\n"},
    ],
)
def test_capacity_by_period_may_run_down_or_across(tables):
    base, *overrides = document(FACTORY | tables)["resources"]
    dated = {row["period"]: row["capacity"] for row in overrides}
    assert [dated.get(week, base.get("capacity")) for week in ("W1", "W2", "W3")] == [40, 0, 40]
    assert (base["max_overtime"], [row for row in overrides if "max_overtime" in row]) == (5, [])


def test_a_calendar_alone_names_its_resources():
    found = document(FACTORY | {"resources": "Line,Week,Hours\nsaw,W1,40\nsaw,W2,0\nsaw,W3,40\n"})
    assert found["resources"][:2] == [{"id": "saw"}, {"id": "saw", "period": "W1", "capacity": 40}]


def test_a_column_of_numbers_beside_a_resource_is_no_period():
    upload = FACTORY | {"resources": "id,capacity,Operators\nsaw,40,3\n"}
    assert document(upload) == document(FACTORY)
    assert list(warnings(upload)) == ["resources.csv, row 1, column C (Operators)"]


def test_lots_bills_and_late_delivery_go_by_other_names():
    found = document(
        FACTORY
        | {
            "settings": "setting,value\nBackorder cost,2\n",
            "site_products": "Plant,Item,Make/buy,MOQ,Batch size,Max stock\nmill,chair,Make,20,5,90\nmill,leg,Buy\n",
            "bill_of_materials": "Parent,Child,Qty per,Plant,Alt BOM\nchair,leg,4,mill,oak\n",
            "demand": "Site,Item,Late penalty,Allowed delay,W1\nmill,chair,3,1,10\n",
        }
    )
    lots = {"makes": True, "min_lot": 20, "lot_multiple": 5, "max_stock": 90}
    assert found["site_products"] == [
        {"site": "mill", "product": "chair", **lots},
        {"site": "mill", "product": "leg", "makes": False},
    ]
    assert found["bill_of_materials"] == [
        {"product": "chair", "material": "leg", "quantity": 4, "site": "mill", "recipe": "oak"}
    ]
    assert (found["backlog_cost"], found["demand"][0]["backlog_cost"], found["demand"][0]["max_delay"]) == (2, 3, 1)


@pytest.mark.parametrize(
    ("labels", "days", "lead_time", "max_delay"),
    [
        ("W1,W2,W3", 14, 2, 2),
        ("2026-01-05,2026-01-12,2026-01-19", 10, 2, 1),
        ("Jan 2026,Feb 2026,Mar 2026", 45, 2, 1),
        ("Mon,Tue,Wed", 2, 2, 2),
        ("W1 Mon,W1 Tue,W1 Wed", 2, 2, 2),
        ("W1.1,W1.2,W1.3", 2, 2, 2),
    ],
)
def test_days_become_periods_that_can_be_kept(labels, days, lead_time, max_delay):
    upload = FACTORY | {
        "site_products": f"site,product,Lead time (days)\nmill,chair,{days}\n",
        "demand": f"site,product,backlog_cost,Max delay (days),{labels}\nmill,chair,1,{days},0,0,5\n",
    }
    found = document(upload)
    assert (found["site_products"][0]["lead_time"], found["demand"][2]["max_delay"]) == (lead_time, max_delay)
    assert any("rounded" in message for message in warnings(upload).values()) == (lead_time != max_delay)


@pytest.mark.parametrize(
    ("header", "given", "periods", "warning"),
    [
        ("Lead time (days)", 7, 1, ""),
        ("Lead time (calendar days)", 28, 4, ""),
        ("Lead time (h)", 72, 1, "rounded to 1"),
        ("Lead time (working days)", 20, 4, "five working days"),
        ("Lead time (periods)", 2, 2, ""),
        ("Lead time (shifts)", 2, 2, "no known unit"),
    ],
)
def test_a_lane_and_a_plant_count_lead_times_alike(header, given, periods, warning):
    upload = NETWORK | {
        "demand": "site,product,W1,W2,W3,W4,W5\nshop,007,0,0,0,0,40\n",
        "site_products": f"site,product,{header}\nmill,007,{given}\n",
        "lanes": f"from,to,{header}\nmill,depot,{given}\ndepot,shop,0\n",
    }
    found = document(upload)
    assert (found["site_products"][0]["lead_time"], found["lanes"][0]["lead_time"]) == (periods, periods)
    about = [message for place, message in warnings(upload).items() if header in place]
    assert [warning in message for message in about] == ([True, True] if warning else [])


def test_a_rate_may_name_the_period_that_it_is_for():
    upload = FACTORY | {"demand": "site,product,Late cost (€/unit/week),W1\nmill,chair,2,10\n"}
    assert (document(upload)["demand"][0]["backlog_cost"], warnings(upload)) == (2, {})


@pytest.mark.parametrize(
    ("table", "header", "cause"),
    [
        ("site_products", "Max stock (days)", "units of the product"),
        ("site_products", "MOQ (weeks of cover)", "units of the product"),
        ("site_products", "Min production (pcs/day)", "a whole period"),
        ("site_products", "Safety stock penalty (%)", "percentage"),
        ("site_products", "Safety stock penalty (€/unit/year)", "a whole period"),
        ("demand", "Late cost (€ per unit and day)", "a whole period"),
        ("resources", "Overtime (€)", "this is money"),
        ("resources", "Capacity (h/shift)", "a whole period"),
        ("resource_use", "Changeover (EUR)", "this is money"),
    ],
)
def test_a_number_in_another_measure_than_its_fields_is_a_fault(table, header, cause):
    start = {
        "site_products": "site,product,{}\nmill,chair,5\n",
        "demand": "site,W1,{}\nmill,10,5\n",
        "resources": "id,note,{}\nsaw,,5\n",
        "resource_use": "resource,product,{}\nsaw,leg,5\n",
    }
    assert cause in faults(FACTORY | {table: start[table].format(header)})[f"{table}.csv, column C ({header})"]


def test_a_default_backlog_cost_per_day_is_a_fault_among_weeks():
    found = faults(FACTORY | {"settings": "setting,value\nBacklog cost (€/day),2\n"})
    assert list(found.values()) == ["this is per day; give it for a whole period"]


@pytest.mark.parametrize(
    ("tables", "place", "cause"),
    [
        ({"resources": "id,W1,W2,W3\nsaw,40,,40\n"}, "resources.csv, row 2", "no capacity for 'W2'"),
        ({"resources": "id,week,hours\nsaw,W1,40\n"}, "resources.csv, row 2", "no capacity for 'W2'"),
        ({"resources": "id,W1,W2,W3\nsaw,40,-1,40\n"}, "resources.csv, row 2, column C (W2)", "at least 0"),
        ({"resources": "id,Hours per day\nsaw,8\n"}, "resources.csv, column B (Hours per day)", "a whole period"),
        ({"resources": "id,Overtime (%)\nsaw,10\n"}, "resources.csv, column B (Overtime (%))", "percentage"),
        ({"resources": "id,capacity\nsaws,40\n"}, "resource_use.csv, row 2, column A (resource)", "mean 'saws'?"),
        ({"resources": ""}, "resource_use.csv, row 2, column A (resource)", "no resource 'saw'"),
        ({"resource_use": "line,sku,rate\nsaw,leg,20\n"}, "resource_use.csv, column C (rate)", "units per time"),
        (
            {"resource_use": "line,sku,rate (1/h)\nsaw,leg,0\n"},
            "resource_use.csv, row 2, column C (rate (1/h))",
            "above",
        ),
        (
            {"resource_use": "line,sku,Run time (h/100)\nsaw,leg,5\n"},
            "resource_use.csv, column C (Run time (h/100))",
            "per 100",
        ),
        (
            {"resource_use": "line,sku,Run time (s),Setup (min)\nsaw,leg,180,90\n"},
            "resource_use.csv, column D (Setup (min))",
            "name that of `capacity`",
        ),
        (
            {"site_products": "site,product,Batch size\nmill,chair,0\n"},
            "site_products.csv, row 2, column C (Batch size)",
            "above 0",
        ),
    ],
)
def test_what_could_be_misread_is_a_fault(tables, place, cause):
    assert cause in faults(FACTORY | tables)[place]


@pytest.mark.parametrize(
    "tables",
    [
        {"Resources": "Name,Phone\nKim,123\n"},
        {"Routing": "From,To,Road\nmill,depot,A1\n", "Lines": "Line,Note\n1,new\n"},
        {"resource": "Name,Maximum\nsaw,2\n", "operation resource": "Operation,Resource,Quantity\nCut,saw,1\n"},
        {"Capacity": "Site,Pallets\ndepot,900\n"},
        {"demand": None, "Order lines": NETWORK["demand"]},
    ],
)
def test_a_sheet_with_a_factorys_name_alone_makes_no_factory(tables):
    assert document(NETWORK | tables) == document(NETWORK)
    assert {f"{name}.csv" for name in tables if tables[name]} == set(warnings(NETWORK | tables))


def test_a_schedule_with_a_list_of_machines_is_no_factory():
    assert document(SCHEDULE | {"machines": "id\nA\n", "operations": "machine,item\nA,x\n"}) == document(SCHEDULE)


def test_other_columns_of_a_bill_keep_it_as_it_is():
    bill = "Line,Parent,Item,Component,Qty,Usage,Supplier\n1,seats,chair,leg,4,frame,Acme\n"
    assert document(FACTORY | {"bill_of_materials": bill}) == document(FACTORY)

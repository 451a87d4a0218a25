"""Trips, least loads and single sourcing, as planners lay them out."""

import pytest

from app.sheets.files.writing import FORMATS
from app.sheets.results import result_sheets
from tests.app.sheets.uploads import NETWORK, cells_of, document, faults, warnings
from tests.worker.solvers.harness import solve

ENDS = {"origin": "mill", "destination": "depot"}
TRUCKS = ENDS | {"trip_cost": 450, "trip_capacity": 33, "min_load": 10}


def with_lanes(header, values="450,33,10"):
    return NETWORK | {"lanes": f"From,To,{header}\nmill,depot,{values}\ndepot,shop{',' * len(values.split(','))}\n"}


@pytest.mark.parametrize(
    "header",
    [
        "trip_cost,trip_capacity,min_load",
        "Cost per truck,Truck capacity,Minimum load",
        "FTL rate (€),Pallets per truck,Min. load (pallets)",
        "Cost/trip,Vehicle capacity (m³),Minimum shipment (cbm)",
        "Cost (per truck),Capacity (pallets/truck),Min volume",
        "Freight EUR/container,Container size,MinLoad",
    ],
)
def test_a_lanes_trips_go_by_other_names(header):
    assert (document(with_lanes(header))["lanes"][0], warnings(with_lanes(header))) == (TRUCKS, {})


def test_a_cost_per_truck_stands_beside_a_cost_per_unit():
    upload = with_lanes("Cost (€/pallet),Cost (€/truck),Capacity (per week),Capacity (per truck)", "2,450,99,33")
    expected = {"unit_cost": 2, "trip_cost": 450, "capacity": 99, "trip_capacity": 33}
    assert document(upload)["lanes"][0] == ENDS | expected


@pytest.mark.parametrize("header", ["Single sourcing", "single_source", "Sole source?", "Single-sourced (Y/N)"])
def test_single_sourcing_goes_by_other_names(header):
    upload = NETWORK | {"sites": "id,type\nmill,plant\ndepot,dc\n", "Stores": f"Store,{header}\nshop,Yes\n"}
    assert document(upload)["sites"][2] == {"id": "shop", "type": "retailer", "single_source": True}


def test_a_sheet_of_freight_adds_its_terms_to_the_lanes():
    upload = NETWORK | {"Freight": "From,To,Cost per truck,Truck capacity,Minimum load\nmill,depot,450,33,10\n"}
    assert (document(upload)["lanes"][0], warnings(upload)) == (TRUCKS | {"unit_cost": 2.5}, {})


@pytest.mark.parametrize("sheet", ["lanes", "lane_costs"])
def test_trips_in_a_row_with_a_product_belong_to_the_lane(sheet):
    rows = "origin,destination,product,unit_cost,trip_cost\nmill,depot,007,3,450\ndepot,shop,007,1,\n"
    found = document(NETWORK | {sheet: rows})
    assert found["lanes"][0]["trip_cost"] == 450
    assert found["lane_costs"][0] == ENDS | {"product": "007", "unit_cost": 3}
    assert "every product" in warnings(NETWORK | {sheet: rows})[f"{sheet}.csv, column C (product)"]


@pytest.mark.parametrize(
    ("header", "values", "place", "cause"),
    [
        ("Truck cost (€/km),Truck capacity", "1.5,33", "column C (Truck cost (€/km))", "a whole trip"),
        ("trip_cost,trip_capacity,Min load (%)", "450,33,80", "column E (Min load (%))", "percentage"),
        ("trip_cost,trip_capacity,Capacity (trucks)", "450,33,2", "column E (Capacity (trucks))", "multiply"),
        ("trip_cost,Truck capacity", "450,0", "row 2, column D (Truck capacity)", "more than 0"),
    ],
)
def test_what_is_no_cost_of_a_trip_or_volume_is_a_fault(header, values, place, cause):
    assert cause in faults(with_lanes(header, values))[f"lanes.csv, {place}"]


@pytest.mark.parametrize(
    ("header", "values", "cause"),
    [
        ("trip_cost,Truck capacity (pallets),Min load (kg)", "450,33,20", "nothing is converted"),
        ("Cost (per truck)", "450", "once a period for any load"),
        ("Truck capacity", "33", "without a trip_cost"),
    ],
)
def test_a_doubtful_column_gets_a_warning(header, values, cause):
    [message] = warnings(with_lanes(header, values)).values()
    assert cause in message


def test_a_result_has_a_sheet_of_trips():
    result = solve(document(with_lanes("trip_cost,trip_capacity", "450,800")), "mip").model_dump(mode="json")
    book = cells_of(FORMATS["xlsx"].write(result_sheets("network", result)))
    header, *rows = book["trips"]
    assert header == ["origin", "destination", "mode", "period", "trips", "volume", "fill", "cost"]
    assert [sum(row[column] for row in rows) for column in (4, 5, 7)] == pytest.approx([2, 1240, 900])
    assert ["trips", 900] in book["breakdown"]

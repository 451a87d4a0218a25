"""Tables as planners and ERP systems lay them out."""

import pytest

from tests.app.sheets.uploads import DELIVERY, NETWORK, SCHEDULE, document, faults, warnings


def demand_in(*periods, **options):
    rows = "".join(f'shop,007,"{period}",1\n' for period in periods)
    return NETWORK | {"demand": f"site,product,period,quantity\n{rows}"}


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (["10", "9", "11"], ["9", "10", "11"]),
        (["Q1 2027", "Q4 2026"], ["Q4 2026", "Q1 2027"]),
        (["2027-W01", "2026-W53"], ["2026-W53", "2027-W01"]),
        (["Nov", "Dec", "Jan"], ["Nov", "Dec", "Jan"]),
        (["June", "May"], ["May", "June"]),
        (["Jan-27", "Dec-26"], ["Dec-26", "Jan-27"]),
        (["13/01/2026", "06/01/2026"], ["2026-01-06", "2026-01-13"]),
        (["1/13/2026 0:00", "Jan 6, 2026"], ["2026-01-06", "2026-01-13"]),
    ],
)
def test_periods_are_put_in_order(given, expected):
    assert document(demand_in(*given))["periods"] == expected


@pytest.mark.parametrize("given", [["spring", "autumn"], ["W52", "W1"], ["W1", "P2"]])
def test_an_unclear_order_of_periods_is_asked_for(given):
    (message,) = faults(demand_in(*given)).values()
    assert "add a `periods` table" in message
    assert document(demand_in(*given) | {"periods": "\n".join(given)})["periods"] == given


def test_a_gap_in_the_periods_gets_a_warning():
    assert "between '2' and '4'" in warnings(demand_in(1, 2, 4))["demand.csv, row 4, column C (period)"]


def test_a_date_in_doubt_is_asked_for():
    upload = demand_in("01/02/2026", "01/03/2026")
    assert "1 February 2026 or 2 January 2026" in faults(upload)["demand.csv, row 2, column C (period)"]
    assert document(upload, dates="day_first")["periods"] == ["2026-02-01", "2026-03-01"]


@pytest.mark.parametrize(
    "tables",
    [
        {"freight_costs": "Freight ($/unit),depot,shop\nmill,2.5,\ndepot,-,3\n"},
        {"df_inprice": ",FROM,depot\n0,mill,2.5\n", "df_outprice": ",from,shop\n0,depot,3\n"},
        {"lanes": "to \\ from,mill,depot\ndepot,2.5,\nshop,,3\n"},
        {"lanes": "from,to\nmill,depot\ndepot,shop\n", "lane_costs": ",depot,shop\nmill,2.5,\ndepot,,3\n"},
        {"ex2_lanes": "dc,cust,distance,cost\nmill,depot,9,2.5\ndepot,shop,9,3\n"},
    ],
)
def test_lanes_may_be_lists_or_matrices(tables):
    assert document(NETWORK | {"lanes": None} | tables)["lanes"] == document(NETWORK)["lanes"]


def test_a_lane_priced_by_product_is_one_lane():
    lanes = "from,to,sku,cost\nmill,depot,007,1\nmill,depot,008,2\ndepot,shop,,3\n"
    found = document(NETWORK | {"products": "id\n007\n008\n", "lanes": lanes})
    assert (len(found["lanes"]), [row["unit_cost"] for row in found["lane_costs"]]) == (2, [1, 2])


def test_sites_may_have_a_sheet_for_each_type():
    sheets = {"plants": "plant\nmill\n", "dcs": "dc_id,lat,lon,supply\ndepot,1,2,99\n", "sites": None, "demand": None}
    found = document(NETWORK | sheets | {"customers": "cust_id,demand\nshop,85\n"})
    assert found["sites"][1] == {"id": "depot", "type": "dc", "latitude": 1, "longitude": 2, "inflow_capacity": 99}
    assert found["demand"] == [{"site": "shop", "product": "007", "period": "1", "quantity": 85}]


def test_an_erps_own_tables_are_read():
    upload = NETWORK | {
        "lanes": None,
        "demand": None,
        "buffer": "Location,Item,Onhand\nmill,007,500\n",
        "item distribution": "Item,Location,Origin,Lead Time\n007,depot,mill,604800\n007,shop,depot,0\n",
        "sales order": "Name,Item,Location,Customer,Qty,Due\nA,007,shop,X,3,2026-01-05\nB,007,shop,X,4,2026-01-12",
    }
    found = document(upload)
    assert found["site_products"] == [{"site": "mill", "product": "007", "unit_cost": 1250.5, "initial_stock": 500}]
    assert [lane["lead_time"] for lane in found["lanes"]] == [1, 0]
    assert {row["site"] for row in found["demand"]} == {"shop"}
    in_weeks = upload | {"sales order": None, "demand": NETWORK["demand"]}
    assert document(in_weeks)["lanes"] == found["lanes"]
    of_no_length = in_weeks | {"demand": NETWORK["demand"].replace("W", "P")}
    assert "in seconds" in faults(of_no_length)["item distribution.csv, row 2, column D (Lead Time)"]


@pytest.mark.parametrize(
    "matrix",
    [
        ",C,A,B\nB,x,3,\nA,2,,1\nC,,4,5\n",
        "Changeovers (min)\nfrom/to,A,B,C\nA,-1,1,2\nB,3,-1,-1\nC,4,5,-1\n",
        ",1,2\n3,,-\n4,5,\n",
        ",0,1,2\n0,,1,2\n1,3,,\n2,4,5,\n",
    ],
)
def test_changeovers_between_orders_follow_their_labels(matrix):
    assert document(SCHEDULE | {"changeovers": matrix})["setup_matrix"] == [[None, 1, 2], [3, None, None], [4, 5, None]]


def test_changeovers_between_families_become_rows():
    upload = SCHEDULE | {
        "orders": "job,duration,family\nA,1,red\nB,1,blue\n",
        "setup_matrix": ",red,blue\nred,0,7\nblue,,2",
    }
    times = {(row["from"], row["to"]): row["time"] for row in document(upload)["setups"]}
    assert times == {("red", "blue"): 7, ("blue", "blue"): 2, ("blue", "red"): None}
    assert "forbidden" in warnings(upload)["setup_matrix.csv, row 3, column B (red)"]


@pytest.mark.parametrize(
    ("travel", "expected"),
    [
        (",hotel,Bakery,cafe\ncafe,4,3,0\nBakery,2,0,1\nhotel,0,5,6\n", [[0, 1, 2], [3, 0, 4], [5, 6, 0]]),
        (",depot,cafe,hotel\ndepot,0,1,2\ncafe,,0,4\nhotel,,,0\n", [[0, 1, 2], [1, 0, 4], [2, 4, 0]]),
        ("from,to,time\nD,cafe,1\ncafe,hotel,4\nhotel,D,5\nD,hotel,x\n", [[0, 1, None], [None, 0, 4], [5, None, 0]]),
    ],
)
def test_travel_times_start_at_the_depot(travel, expected):
    assert document(DELIVERY | {"travel_times": travel})["travel"] == {"matrix": expected}


@pytest.mark.parametrize(
    "tables",
    [
        {"settings": "Shop settings\n\nVehicle capacity (kg),100\nCosts.Travel time,1\n"},
        {"settings": "vehicles.capacity,costs.travel_time\n100,1\n"},
        {"settings": None, "vehicles": "capacity\n100\n", "costs": "setting,value,note\ntravel_time,1,per minute\n"},
    ],
)
def test_settings_may_be_laid_out_either_way(tables):
    assert document(DELIVERY | tables) == document(DELIVERY)


def test_what_is_ignored_gets_a_warning():
    upload = SCHEDULE | {"orders": "id,processing_time,famly\nA,1,x\n", "notes": "hi\n", "orders old": "id\nZ\n"}
    assert warnings(upload | {"settings": SCHEDULE["settings"] + "objectve,makespan\n"}) == {
        "notes.csv": "this sheet is ignored; use one of 'orders', 'setups', 'setup_matrix', 'costs', 'settings', "
        "'machines', 'processing_times', 'downtime', 'shifts', 'pinned'",
        "orders old.csv": "this sheet is ignored, since orders.csv is `orders`",
        "orders.csv, row 1, column C (famly)": "this column is ignored; did you mean 'family'?",
        "settings.csv, row 4, column B (objectve)": "this setting is ignored; did you mean 'objective'?",
    }


@pytest.mark.parametrize(
    ("upload", "place", "cause"),
    [
        (NETWORK | {"lanes": "from,to\nmill,dpot\n"}, "lanes.csv, row 2, column B (to)", "did you mean 'depot'?"),
        (NETWORK | {"demand": "site,sku,W1\nshop,007,-5\n"}, "demand.csv, row 2, column C (W1)", "at least 0"),
        (NETWORK | {"products": "id\n007\n\n007\n"}, "products.csv, row 4", "already in products.csv, row 2"),
        (NETWORK | {"demand": None}, "files", "no `demand` table"),
        (NETWORK | {"lanes": "from,cost\nmill,1\n"}, "lanes.csv, row 1", "no column for `destination`"),
        (NETWORK | {"demand": "period,qty,amount\n1,2,3\n"}, "demand.csv, row 1, column C (amount)", "both be"),
        (NETWORK | {"Demands": "period,qty\n1,2\n"}, "Demands.csv", "may both be `demand`"),
        (SCHEDULE | {"orders": "id,time\nA,\n"}, "orders.csv, row 2, column B (time)", "no machine can run"),
        (SCHEDULE | {"orders": "id,time\nA\0,1\n"}, "orders.csv, row 2, column A (id)", "NUL"),
        (SCHEDULE | {"orders": "id,time (h),setup (min)\nA,1,5\n"}, "orders.csv, column C (setup (min))", "one unit"),
        (SCHEDULE | {"settings": "available_time,2\n"}, "settings", "add the setting `machines`"),
        (SCHEDULE | {"setup_matrix": ",A,B\nA,0,1\nB,1,0\n"}, "setup_matrix.csv", "no row for order 'C'"),
        (DELIVERY | {"travel_times": "0,1,2\n3,0,-4\n5,6,0\n"}, "travel_times.csv, row 2, column C", "from 0 to"),
        ({"products": "id\n1\n"}, "files", "network or a delivery"),
        ({"capacity": "a,b\n1,2\n"}, "files", "a network has products, sites, demand"),
    ],
)
def test_a_fault_names_its_sheet_row_and_column(upload, place, cause):
    assert cause in faults(upload)[place]

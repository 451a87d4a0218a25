"""A shop's tables as planners write them."""

import random
from datetime import date, datetime, time, timedelta

import pytest

from app.problems.registry import EXAMPLES, PROBLEMS
from app.sheets.files.writing import FORMATS
from app.sheets.instances import instance_sheets
from app.sheets.results import result_sheets
from app.sheets.text import lists
from tests.app.sheets.test_writing import AWKWARD
from tests.app.sheets.uploads import NETWORK, SCHEDULE, cells_of, document, faults, meaning, warnings, workbook

SHOP = {
    "settings": "setting,value\nStart date,2026-03-02 06:00\n",
    "Machines": "Machine,Speed\nSaw,1\nMill,2\n",
    "orders": "Job,Duration\nA,10\nB,20\n",
}
IDS = [*AWKWARD, "all", "machine", "to", "a, b", "a", "b", '"a"', "-", "none", "a b", "1", "2", "from \\ to"]


def column(upload, name, table="orders", **options):
    return [row.get(name) for row in document(upload, **options)[table]]


def book(**sheets):
    return {"shop.xlsx": workbook({"machines": [["id"], ["Saw"]], **sheets})}


def random_shop(seed):
    rng = random.Random(seed)
    orders, machines = rng.sample(IDS, 5), rng.sample(IDS, 3) if seed % 3 else ["1", "2", "3"]
    families = rng.sample(IDS, 2)

    def some(**fields):
        return {name: value for name, value in fields.items() if rng.random() < 0.6}

    def moment():
        return rng.choice([rng.random() * 99, "2026-03-04", "2026-03-04T00:00", "2026-03-03 08:15:30+01:00"])

    def matrix():
        return [[rng.choice([None, 0, 1 / 3, 7]) for _ in orders] for _ in orders]

    rows = [
        {"id": name, "processing_time": 1 / 7, "after": rng.sample(orders[:place], rng.randint(0, place))}
        | some(family=rng.choice(families), setup_time=2, release_time=moment(), due_time=moment(), weight=0)
        | some(deadline=moment())
        for place, name in enumerate(orders)
    ]
    listed = [{"id": name} | some(speed=1.5, available_from=moment(), setup_matrix=matrix()) for name in machines]
    setups = [{"from": families[0], "to": families[1], "time": None, "machine": name} for name in (None, machines[0])]
    return {
        "kind": "schedule",
        "machines": [listed[0] | {"family": orders[0]}, *listed[1:]] if seed % 3 else 3,
        "orders": rows,
        "start": "2026-03-02T06:00+02:00",
        **({"setup_matrix": matrix()} if seed % 2 else {"setups": setups, "default_setup": 3}),
        **some(time_unit="hours", now=moment(), available_time=moment(), costs={"setup": 2}, objective="cost"),
        **some(processing_times=[{"order": orders[1], "machine": name, "time": 0.1} for name in machines[1:]]),
        **some(downtime=[{"machine": name, "start": 0, "end": moment()} for name in (None, machines[2])]),
        **some(pinned=[{"order": orders[0], "machine": machines[0]} | some(start=moment())]),
        "shifts": [
            {"machine": machines[1], "days": "sat-mon", "from": "22:00", "to": "6:00"},
            {"machine": None, "days": None, "from": "06:00:30", "to": "24:00"},
        ],
    }


def without_nulls(value):
    if isinstance(value, dict):
        return {name: without_nulls(each) for name, each in value.items() if each is not None}
    return [without_nulls(each) for each in value] if isinstance(value, list) else value


@pytest.mark.parametrize("form", FORMATS.values(), ids=FORMATS)
def test_shops_with_awkward_ids_read_back_the_same(form):
    for seed in range(18):
        shop = random_shop(seed)
        upload = {f"out{form.suffix}": form.write(instance_sheets(shop, template=seed > 11))}
        assert without_nulls(meaning(document(upload))) == without_nulls(meaning(shop)), seed


def test_ids_in_one_cell_come_apart_as_they_were_joined():
    for seed in range(500):
        ids = random.Random(seed).sample(IDS, seed % 4 + 1)
        assert lists.split(lists.join(ids, IDS), IDS) == ids
    assert lists.split(lists.join(["a", "b"], IDS), IDS) == ["a", "b"]


@pytest.mark.parametrize(
    ("cell", "after"), [("A; B", ["A", "B"]), ("A B", ["A", "B"]), ("A+B", ["A", "B"]), ("x,y", ["x,y"]), ("-", [])]
)
def test_predecessors_are_listed_in_one_cell(cell, after):
    orders = f'id,time,Predecessors\nA,1,\nB,1,\n"x,y",1,\nC,1,"{cell}"\n'
    assert column(SHOP | {"orders": orders}, "after")[-1] == after


def test_rows_of_one_job_are_its_steps():
    orders = "Job,Step,Machine,Time,Due,Weight\nA,20,Mill,6,90,3\nA,10,Saw,5,90,3\nB,10,Saw; Mill,8,,\n"
    found = document(SHOP | {"orders": orders})
    assert found["orders"][:2] == [
        {"id": "A-20", "processing_time": 6, "due_time": 90, "weight": 3, "after": ["A-10"]},
        {"id": "A-10", "processing_time": 5},
    ]
    times = [tuple(row.values()) for row in found["processing_times"]]
    assert times == [("A-20", "Mill", 3), ("A-10", "Saw", 5), ("B", "Saw", 8), ("B", "Mill", 4)]


@pytest.mark.parametrize(
    "tables",
    [
        {"processing_times": "Job,Machine,Time\nA,Saw,5\nA,Mill,7\nB,Saw,x\nB,Mill,90\n"},
        {"Processing times": "Job,Saw,Mill\nA,5,7\nB,,1:30\n"},
        {"Run times": "Order \\ Machine (min),Saw,Mill\nA,5,7\nB,-,90\n"},
        {"processing_times": ",A,B\nSaw,5,\nMill,7,90\n"},
        {"processing_times": "Machine,A,B\nSaw,5,\nMill,7,90\n", "Machines": None},
    ],
)
def test_processing_times_are_rows_or_a_matrix(tables):
    found = document(SHOP | {"orders": "id\nA\nB\n"} | tables)
    times = {(row["order"], row["machine"]): row["time"] for row in found["processing_times"]}
    assert times == {("A", "Saw"): 5, ("A", "Mill"): 7, ("B", "Mill"): 90}
    assert [machine["id"] for machine in found["machines"]] == ["Saw", "Mill"]


@pytest.mark.parametrize(
    "tables",
    [{"Changeovers Mill": ",A,B\nA,,4\nB,x,\n"}, {"setup_matrices": "Machine,From,A,B\nMill,A,,4\n,B,x,\n"}],
)
def test_a_machine_has_its_own_matrix(tables):
    assert column(SHOP | tables, "setup_matrix", "machines") == [None, [[None, 4], [None, None]]]


def test_a_machines_matrix_of_families_joins_the_general_rows():
    upload = SHOP | {
        "orders": "id,time,family\nA,1,red\nB,1,blue\n",
        "setups": "line,from,to,time\nall,red,blue,1\n,blue,red,2\n",
        "Saw setups": ",red,blue\nred,,8\nblue,9,\n",
    }
    rows = [(row.get("machine"), row["time"]) for row in document(upload)["setups"]]
    assert rows == [(None, 1), (None, 2), ("Saw", 8), ("Saw", 9)]


def test_cells_of_dates_and_times_are_read():
    upload = book(
        settings=[["start", datetime(2026, 3, 2, 6)], ["time unit", "h"]],
        orders=[
            ["Order", "Duration", "Setup (min)", "Release", "Due date"],
            ["A", time(1, 30), 15, time(9), date(2026, 3, 3)],
            ["B", timedelta(hours=26), 30, 2, datetime(2026, 3, 4, 14, 30)],
        ],
        shifts=[["Days", "Start", "End"], ["Mon to Fri", time(6), "2 pm"], ["weekend", 8, timedelta(hours=24)]],
        Maintenance=[["Machine", "From", "Until"], ["Saw", date(2026, 3, 5), date(2026, 3, 5)]],
    )
    found = document(upload)
    assert [list(row.values()) for row in found["orders"]] == [
        ["A", 1.5, 0.25, "2026-03-02T09:00:00", "2026-03-03"],
        ["B", 26, 0.5, 2, "2026-03-04T14:30:00"],
    ]
    assert [list(row.values()) for row in found["shifts"]] == [
        ["Mon-Fri", "06:00", "14:00"],
        ["sat-sun", "08:00", "24:00"],
    ]
    assert found["downtime"] == [{"machine": "Saw", "start": "2026-03-05", "end": "2026-03-05"}]
    assert "the end of that day" in warnings(upload)["orders, row 2, column E (Due date)"]


def test_other_dates_or_an_option_settle_a_date_in_doubt():
    upload = SHOP | {"orders": "id,time,due\nA,1,03/04/2026 2:30 PM\n"}
    assert "4 March 2026 or 3 April 2026" in faults(upload)["orders.csv, row 2, column C (due)"]
    assert column(upload, "due_time", dates="day_first") == ["2026-04-03T14:30"]
    assert column(upload | {"downtime": "start,end\n3/13/2026,3/14/2026\n"}, "due_time") == ["2026-03-04T14:30"]


def test_a_day_may_end_at_24_and_a_date_that_lost_its_format_gets_a_warning():
    upload = SHOP | {"orders": "id,time,release\nA,1,13.03.2026 24:00\nB,1,46083.5\n"}
    assert column(upload, "release_time") == ["2026-03-14T00:00", 46083.5]
    assert "if it is a date" in warnings(upload)["orders.csv, row 3, column C (release)"]


def test_headers_give_the_unit_of_time():
    found = document(SHOP | {"orders": "id,time (h),due (days)\nA,1.5,2\n"})
    assert (found["time_unit"], found["orders"]) == ("hours", [{"id": "A", "processing_time": 1.5, "due_time": 48}])


def test_a_shift_may_tick_its_days_and_name_several_machines():
    shifts = "Machine,From,To,Mon,Tuesday,Wed\nSaw; Mill,22:00,06:00,x,,x\n"
    rows = [(row["machine"], row["days"]) for row in document(SHOP | {"shifts": shifts})["shifts"]]
    assert rows == [("Saw", ["mon", "wed"]), ("Mill", ["mon", "wed"])]


@pytest.mark.parametrize(
    ("header", "tables", "field"),
    [
        ("Setup", {}, "initial_setup"),
        ("Setup time", {"changeovers": ",A\nA,0\n"}, "initial_setup"),
        ("Setup", {"machines": "id\nSaw\nMill\n"}, "initial_setup"),
        ("Setup time", {}, "setup_time"),
        ("Setup", {"downtime": "start,end\n1,2\n"}, "setup_time"),
    ],
)
def test_a_setup_column_that_the_first_release_took_is_read_with_a_warning(header, tables, field):
    upload = SCHEDULE | {"orders": f"id,time,{header}\nA,1,5\n"} | tables
    assert document(upload)["orders"] == [{"id": "A", "processing_time": 1, field: 5}]
    assert "`initial_setup`" in warnings(upload)[f"orders.csv, column C ({header})"]


def test_columns_that_cannot_be_a_shops_stay_ignored():
    upload = SCHEDULE | {"orders": "id,time,Due date,Weight (kg),Line\nA,1,2026-03-02,70,L7\n", "lines": "id\nL7\n"}
    assert document(upload) == document(SCHEDULE | {"orders": "id,time\nA,1\n"})
    assert sum("is ignored" in message for message in warnings(upload).values()) == 4


def test_a_shop_and_a_factory_with_the_same_sheets_are_told_apart():
    shared = {"products": NETWORK["products"], "shifts": "from,to\n06:00,14:00\n", "costs": "tardiness,1\n"}
    assert document(SHOP | shared | {"Routings": "job,machine,time\nA,Saw,1\n"})["kind"] == "schedule"
    factory = NETWORK | shared | {"demand": None, "costs": None, "orders": NETWORK["demand"]}
    factory |= {"Machines": "machine,hours\nSaw,40\n", "Routings": "machine,item,run time\nSaw,007,1\n"}
    assert document(factory)["resources"] == [{"id": "Saw", "capacity": 40}]


@pytest.mark.parametrize(
    ("tables", "place", "cause"),
    [
        ({"orders": "id,time,after\nA,1,B\nB,1,A\n"}, "orders.csv, row 2, column C (after)", "wait for each other"),
        ({"orders": "id,time,after\nA,1,\nB,1,A;Z\n"}, "orders.csv, row 3, column C (after)", "'Z'"),
        ({"orders": "id,time,due\nA,1,soon\n"}, "orders.csv, row 2, column C (due)", "a date and time"),
        ({"orders": "id,time,machine\nA,1,Sav\n"}, "orders.csv, row 2, column C (machine)", "did you mean 'Saw'"),
        ({"orders": "id,time (days)\nA,1\n"}, "orders.csv, column B (time (days))", "one unit"),
        ({"orders": "id,time (mm:ss)\nA,1:30\n"}, "orders.csv, row 2, column B (time (mm:ss))", "give seconds"),
        ({"processing_times": "job,Saw,Mill\nA,x,x\n"}, "processing_times.csv, row 2, column A", "no machine can"),
        ({"processing_times": "job,Saw,Mil\nA,1,2\n"}, "processing_times.csv, row 1, column C (Mil)", "'Mill'"),
        ({"shifts": "from,to\n6,14\n", "settings": None}, "shifts.csv, row 2, column A (from)", "needs `start`"),
        ({"shifts": "days,from,to\nMun,6,14\n"}, "shifts.csv, row 2, column A (days)", "no day of the week"),
        ({"shifts": "from,to\n6,25:00\n"}, "shifts.csv, row 2, column B (to)", "no time of day"),
        ({"downtime": "start,end\n9,5\n"}, "downtime.csv, row 2, column B (end)", "before its start"),
        ({"pinned": "job,line\nA,Drill\n"}, "pinned.csv, row 2, column B (line)", "'Drill'"),
        ({"Machines": "id,speed\nSaw,0\n"}, "Machines.csv, row 2, column B (speed)", "at least"),
        ({"Machines": "id,speed (pcs/h)\nSaw,9\n"}, "Machines.csv, column B (speed (pcs/h))", "a factor"),
        ({"setups Saw": ",A,B\nA,,-3\nB,1,\n"}, "setups Saw.csv, row 2, column C (B)", "from 0 to"),
    ],
)
def test_a_fault_names_its_sheet_row_and_column(tables, place, cause):
    assert cause in faults(SHOP | tables)[place]


def test_a_result_has_machines_by_name_dates_late_orders_and_warnings():
    problem, shop = PROBLEMS["schedule"], EXAMPLES["shop"]()
    instance, sequences = problem.read_instance(shop), {}
    for order, machine in {row["order"]: row["machine"] for row in shop["processing_times"]}.items():
        sequences.setdefault(machine, []).append(order)
    given = {"machines": [{"id": name, "orders": [*orders, "gone"]} for name, orders in sequences.items()]}
    plan, repairs = problem.read_start(instance, given)
    assessed = problem.assess(instance, plan)
    result = dict.fromkeys(("outcome", "bound", "gap", "method", "stop_reason", "seconds", "diagnosis"))
    result |= assessed.evaluation.model_dump() | {"plan": assessed.plan, "explanation": assessed.explanation}
    result |= {"stages": [], "alternatives": []}
    result["warnings"] = [warning.model_dump() for warning in repairs]

    sheets = cells_of(FORMATS["xlsx"].write(result_sheets("schedule", result)))
    slots = [dict(zip(sheets["timeline"][0], row, strict=True)) for row in sheets["timeline"][1:]]
    first = {"machine": "Old laser", "order": "Brackets cut", "start": 15, "start_at": datetime(2026, 3, 2, 6, 15)}
    assert first.items() <= slots[0].items()
    late = {slot["order"]: [slot["machine"], slot["lateness"], slot["held_by"]] for slot in slots if slot["lateness"]}
    assert late and late == {row[0]: row[1:4] for row in sheets["late_orders"][1:]}
    assert [row[1] for row in sheets["warnings"][1:]] == ["gone"] * len(sequences)

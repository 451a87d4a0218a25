import io
import random
import zipfile

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from app.problems.registry import EXAMPLES, PROBLEMS
from app.sheets.cells import Sheet
from app.sheets.files import writing
from app.sheets.files.writing import FORMATS
from app.sheets.instances import instance_sheets
from app.sheets.results import result_sheets
from benchmarks.generators import delivery, schedule
from tests.app.sheets.uploads import cells_of, document, meaning, warnings
from tests.worker.solvers.harness import solve
from tests.worker.solvers.network.factory.samples import random_freight
from tests.worker.solvers.network.samples import random_network

AWKWARD = ["=1+1", "+a", "-1", "@x", "'=q", "007", " pad ", "Total", "id", "x", "서울", 'a,"b";c', "two\nlines", "1,5"]
AWKWARD += ["01/02/2026", "depot", "from", "0", "true", "_x0041_", "<r>t</r>", "\tt", '="7"', "1e3", "http://a.b"]


@pytest.fixture(params=FORMATS)
def upload_of(request):
    form = FORMATS[request.param]
    return lambda instance, **options: {f"out{form.suffix}": form.write(instance_sheets(instance, **options))}


def with_ids(instance, old, seed):
    new = dict(zip(old, random.Random(seed).sample(AWKWARD, len(old)), strict=True))

    def renamed(value):
        if isinstance(value, dict):
            return {key: renamed(each) for key, each in value.items()}
        return [renamed(each) for each in value] if isinstance(value, list) else new.get(value, value)

    return renamed(instance)


@pytest.mark.parametrize("kind", EXAMPLES)
def test_a_template_reads_back_as_the_example_without_a_warning(upload_of, kind):
    upload = upload_of(example := EXAMPLES[kind](), template=True)
    assert (meaning(document(upload)), warnings(upload)) == (meaning(example), {})


def test_networks_with_freight_read_back_the_same(upload_of):
    for seed in range(12):
        instance = random_freight(seed) | {"name": "n"}
        assert meaning(document(upload_of(instance))) == meaning(instance), seed


def test_random_networks_with_awkward_ids_read_back_the_same(upload_of):
    for seed in range(40):
        instance = random_network(seed, scale=1 / 3)
        ids = {row["id"]: None for table in ("sites", "products") for row in instance[table]}
        instance = with_ids(instance | {"name": "n"}, ["n", *ids, *instance["periods"]], seed)
        assert meaning(document(upload_of(instance))) == meaning(instance), seed


def test_a_factory_with_awkward_ids_reads_back_the_same(upload_of):
    factory = EXAMPLES["factory"]() | {"backlog_cost": 1 / 3}
    factory["bill_of_materials"].append({"product": "passata", "material": "jar", "quantity": 6, "site": "Parma"})
    factory["site_products"].append({"site": "Parma", "product": "ketchup", "period": "W33", "makes": False})
    factory["site_products"].append({"site": "Growers", "product": "tomatoes", "period": "W32", "min_inflow": 9})
    ids = ["kettles", "jar-line", "flex-line", "fresh", "from-paste", "glass", "Parma", "passata", "jar", "W35"]
    for seed in range(10):
        instance = with_ids(factory, ids, seed)
        assert meaning(document(upload_of(instance))) == meaning(instance), seed


def test_a_workbook_too_large_for_memory_keeps_its_texts_and_numbers(monkeypatch):
    sheet = Sheet("stock", ["site", "quantity"], [[text, 0.1 + 0.2] for text in AWKWARD])
    monkeypatch.setattr(writing, "MOST_CELLS_IN_MEMORY", 0)
    book = CalamineWorkbook.from_filelike(io.BytesIO(writing.workbook([sheet])))
    assert book.get_sheet_by_name("stock").to_python() == [sheet.header, *sheet.rows]


def test_resources_that_nothing_uses_read_back_the_same(upload_of):
    instance = EXAMPLES["factory"]() | {"resource_use": [], "lanes": []}
    assert meaning(document(upload_of(instance))) == meaning(instance)


def test_matrices_with_awkward_ids_read_back_the_same(upload_of):
    for seed in range(25):
        shop, day = schedule.generate("schedule", "6", seed), delivery.generate("delivery", "4", seed)
        shop["setup_matrix"][0][1] = day["setups"][0]["time"] = None
        day["travel"] = {"matrix": [[None if i == j + 1 else abs(i - j) / 7 for j in range(5)] for i in range(5)]}
        for instance, table in ((shop, "orders"), (day, "customers")):
            instance = with_ids(instance, [row["id"] for row in instance[table]], seed)
            assert meaning(document(upload_of(instance))) == meaning(instance), seed


def test_text_that_looks_like_a_formula_stays_text():
    sheets = instance_sheets(PROBLEMS["schedule"].example() | {"name": "=HYPERLINK(1)"})
    cell = openpyxl.load_workbook(io.BytesIO(FORMATS["xlsx"].write(sheets)))["settings"]["B3"]
    assert (cell.value, cell.data_type) == ("=HYPERLINK(1)", "s")
    assert b"name,'=HYPERLINK(1)" in zipfile.ZipFile(io.BytesIO(FORMATS["csv"].write(sheets))).read("settings.csv")


@pytest.mark.parametrize(
    ("kind", "sheet", "header", "count"),
    [
        ("network", "production", ["site", "product", "period", "quantity"], lambda plan: len(plan["production"])),
        (
            "schedule",
            "timeline",
            ["machine", "position", "order"],
            lambda plan: sum(len(m["orders"]) for m in plan["machines"]),
        ),
        (
            "delivery",
            "stops",
            ["route", "position", "customer"],
            lambda plan: sum(len(r["stops"]) for r in plan["routes"]),
        ),
    ],
)
def test_a_result_has_a_row_for_each_decision(kind, sheet, header, count):
    result = solve(PROBLEMS[kind].example(), time_limit=1, alternatives=1).model_dump(mode="json")
    book = cells_of(FORMATS["xlsx"].write(result_sheets(kind, result)))
    assert dict(book["summary"])["objective"] == result["objective"]
    assert dict(book["breakdown"][1:]) == result["breakdown"]
    assert (book[sheet][0][: len(header)], len(book[sheet]) - 1) == (header, count(result["plan"]))
    assert (f"alt1_{sheet}" in book) == bool(result["alternatives"])


def test_a_result_without_a_plan_has_its_diagnosis():
    result = solve(PROBLEMS["schedule"].example() | {"available_time": 1}).model_dump(mode="json")
    book = cells_of(FORMATS["xlsx"].write(result_sheets("schedule", result)))
    assert dict(book["summary"])["diagnosis"] == result["diagnosis"]["summary"]
    assert book["unmet"][1][-1] == result["diagnosis"]["unmet"][0]["message"]

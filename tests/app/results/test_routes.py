import io
import json
import zipfile

import pytest
from sqlalchemy import select, update

from app.jobs.models import ResultRow
from app.jobs.plans.packed import PackedResult
from app.jobs.queue.leases import claim
from app.problems.registry import PROBLEMS
from app.problems.results import Alternative, Result
from app.web.readers.pool import SMALL_BYTES
from tests.app.jobs.attempts import finish, result, save
from tests.support.api import body_of, faults_in, problem_in

SITES = ["P", "서울 & Co", 'a"},{"b', "7"]


def plan(products=6):
    cells = [(site, f"item{number}", period) for site in SITES for number in range(products) for period in "123"]
    stock = [
        dict(zip(("site", "product", "period"), cell, strict=True), quantity=n / 3) for n, cell in enumerate(cells)
    ]
    lanes = [("S", "P"), ("P", "7"), ("S", "7")]
    shipments = [
        {"origin": origin, "destination": to, "mode": "default", "product": "item0", "period": "1", "quantity": 1.0}
        for origin, to in lanes
    ]
    utilisation = [
        {"rule": "site_capacity", "site": "P", "period": "1", "used": 1.0, "limit": 0.0, "share": None},
        {"rule": "resource_capacity", "resource": "P", "period": "1", "used": 1.0, "limit": 2.0, "share": 0.5},
    ]
    return {"shipments": shipments, "shortages": [], "stock": stock, "utilisation": utilisation}


def packed(tables, objective=5, **fields):
    fields = {"breakdown": {"transport": objective}, "method": "auto", "seconds": 1} | fields
    return PackedResult.of(Result(outcome="feasible", objective=objective, plan=tables, **fields))


@pytest.fixture
def lease(api, store):
    return claim(store, api.submit())


@pytest.fixture
def get(api, lease):
    return lambda path, **query: api.http.get(f"/v1/jobs/{lease.job_id}/result{path}", params=query)


def rows(get, table, **query):
    found = []
    while True:
        page = body_of(get(f"/tables/{table}", **query))
        found += page["items"]
        if page["next_cursor"] is None:
            assert page["total"] == len(found)
            return found
        assert len(page["items"]) == query.get("limit", 50)
        query["cursor"] = page["next_cursor"]


@pytest.mark.parametrize("limit", [1, 5, 72, 500])
def test_the_pages_of_a_table_are_its_rows_in_order(store, lease, get, limit):
    finish(store, lease, packed(plan()))
    assert {table: rows(get, table, limit=limit) for table in plan()} == plan()


def test_filters_match_whole_ids_and_all_must_hold(store, lease, get):
    finish(store, lease, packed(plan()))
    for filters in [
        *({"site": site} for site in SITES),
        {"product": "item1", "period": "2"},
        {"site": "P", "period": "3"},
    ]:
        expected = [row for row in plan()["stock"] if filters.items() <= row.items()]
        assert rows(get, "stock", limit=4, **filters) == expected != []
    assert rows(get, "stock", product="item") == rows(get, "stock", product="P") == rows(get, "stock", site="") == []


def test_a_site_matches_either_end_of_a_lane_and_no_row_without_one(store, lease, get):
    finish(store, lease, packed(plan()))
    assert rows(get, "shipments", site="P") == plan()["shipments"][:2]
    assert rows(get, "utilisation", site="P") == plan()["utilisation"][:1]


def test_the_tables_are_listed_with_their_rows_and_filters(store, lease, get):
    finish(store, lease, packed(plan()))
    tables = {table.pop("name"): table for table in body_of(get("/tables"))["items"]}
    assert (tables["stock"]["rows"], tables["stock"]["filters"]) == (72, ["site", "product", "period"])
    assert tables["open_sites"] == {"rows": 0, "fields": ["site", "period"], "filters": ["site", "period"]}


def test_an_unknown_table_filter_or_cursor_is_named(api, store, lease, get):
    finish(store, lease, packed(plan()))
    assert "did you mean 'shipments'" in problem_in(get("/tables/shipment"), 404)["detail"]
    faults = faults_in(get("/tables/open_sites", product="a", sight="P", period=["1", "2"]))
    assert faults == {
        "product": "the table 'open_sites' has no filter 'product'; use one of 'site', 'period'",
        "sight": "the table 'open_sites' has no filter 'sight'; did you mean 'site'?",
        "period": "give this filter once",
    }
    assert list(faults_in(get("/tables/stock", cursor="12"))) == ["cursor"]
    assert list(faults_in(get("/tables/stock", limit=10_001))) == ["limit"]


def test_a_better_plan_ends_the_cursors_of_the_one_before_and_a_better_bound_does_not(store, lease, get):
    save(store, lease, packed(plan()))
    cursor = body_of(get("/tables/stock"))["next_cursor"]
    save(store, lease, packed(plan(), bound=4))
    assert body_of(get("/tables/stock", cursor=cursor))["items"] == plan()["stock"][50:]
    save(store, lease, packed(plan(5)))
    assert "better one" in problem_in(get("/tables/stock", cursor=cursor), 409)["detail"]
    assert rows(get, "stock") == plan(5)["stock"]


def test_without_a_plan_there_are_no_tables(api, store, lease, get):
    for path in ("/summary", "/tables", "/tables/stock"):
        assert "no plan yet" in problem_in(get(path), 409)["detail"]
    finish(store, lease, result(None, stop_reason="time_limit"))
    assert body_of(get("/summary"))["plan_bytes"] is None
    assert "has no plan" in problem_in(get("/tables/stock"), 409)["detail"]


def test_an_opened_plan_goes_with_its_job(api, store, lease, get):
    finish(store, lease, packed(plan()))
    body_of(get("/tables/stock"))
    api.http.delete(f"/v1/jobs/{lease.job_id}")
    problem_in(get("/tables/stock"), 404)


def test_the_summary_is_the_result_without_its_plans(store, lease, get):
    finish(store, lease, packed(plan(), explanation={"cost_by_site": {"P": 5}}, bound=4))
    whole, summary = body_of(get("")), body_of(get("/summary"))
    size = len(json.dumps(whole.pop("plan"), separators=(",", ":"), ensure_ascii=False).encode())
    assert summary | {"alternatives": []} == whole | {"plan_bytes": size}


def test_a_large_result_is_stored_small_and_comes_back_whole_in_every_form(store, lease, get):
    large = plan(1500)
    other = Alternative(objective=6, breakdown={"transport": 6}, plan=plan(200))
    finish(store, lease, packed(large, alternatives=[other, other]))
    with store.read() as session:
        stored, size = session.execute(select(ResultRow.plan, ResultRow.plan_size)).one()
    assert size > max(SMALL_BYTES, 5 * len(stored))
    whole = body_of(get(""))
    assert (whole["plan"], whole["alternatives"]) == (large, [other.model_dump()] * 2)
    assert rows(get, "stock", limit=7000) == large["stock"]
    assert rows(get, "stock", limit=1000, period="2") == large["stock"][1::3]
    files = zipfile.ZipFile(io.BytesIO(get("", format="csv").content))
    assert len(files.read("stock.csv").splitlines()) == 1 + len(large["stock"])


def test_a_large_result_as_the_first_release_stored_it_is_paged(store, lease, get):
    finish(store, lease, packed({}))
    text = json.dumps(large := plan(400), separators=(",", ":")).encode()
    with store.write() as session:
        session.execute(update(ResultRow).values(plan=text, plan_size=None, plan_digest=None))
    assert body_of(get("/summary"))["plan_bytes"] == len(text) > SMALL_BYTES
    assert (body_of(get(""))["plan"], rows(get, "stock", limit=2000)) == (large, large["stock"])


def test_the_tables_of_other_kinds_are_paged(api, store):
    problem = PROBLEMS["delivery"]
    instance = problem.read_instance(problem.example())
    sequence = [product.id for product in instance.products]
    given = {"sequence": sequence, "routes": [{"customers": [customer.id]} for customer in instance.customers]}
    tables = problem.assess(instance, problem.read_plan(instance, given)).plan
    finish(store, lease := claim(store, api.submit(problem.example(), {})), packed(tables))

    def get(path, **query):
        return api.http.get(f"/v1/jobs/{lease.job_id}/result{path}", params=query)

    assert rows(get, "routes", limit=2) == tables["routes"]
    assert rows(get, "sequence")[1] == {"position": 2, "id": sequence[1]}
    assert rows(get, "production", product=sequence[1]) == tables["production"][1:2]
    assert "it has none" in faults_in(get("/tables/routes", site="a"))["site"]

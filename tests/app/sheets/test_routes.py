import io
from zipfile import ZipFile

import pytest

from app.problems.registry import PROBLEMS
from tests.app.sheets.uploads import NETWORK, SCHEDULE, cells_of, files_of, meaning
from tests.support.api import body_of, faults_in, problem_in
from tests.support.networks import tiny


def upload(api, tables, **request):
    return api.http.post("/v1/instances", files=[("files", file) for file in files_of(tables)], **request)


def stored(api, reply):
    return body_of(api.http.get(f"/v1/instances/{body_of(reply, 201)['id']}"))["instance"]


@pytest.mark.parametrize("kind", PROBLEMS)
@pytest.mark.parametrize(("format", "suffix"), [("xlsx", "xlsx"), ("csv", "zip")])
def test_a_downloaded_instance_reads_back_the_same(api, kind, format, suffix):
    instance_id = api.store(PROBLEMS[kind].example())
    download = api.http.get(f"/v1/instances/{instance_id}", params={"format": format})
    assert download.headers["content-disposition"] == f'attachment; filename="{instance_id}.{suffix}"'
    assert meaning(stored(api, upload(api, {f"copy.{suffix}": download.content}))) == meaning(PROBLEMS[kind].example())


def test_a_fault_has_its_sheet_row_and_column(api):
    reply = upload(api, NETWORK | {"lanes": "from,to,cost\nmill,depot,1\ndepot,shop,cheap\n"})
    (fault,) = problem_in(reply, 422)["faults"]
    assert (fault["sheet"], fault["row"], fault["column"], fault["value"]) == ("lanes.csv", 3, "C", "cheap")


def test_what_is_ignored_is_named_in_a_warning(api):
    created = body_of(upload(api, SCHEDULE | {"notes": "to do\nring Kim\n", "logo.png": b"\x89PNG"}), 201)
    assert {"notes.csv", "logo.png"} <= {warning["place"] for warning in created["warnings"]}


@pytest.mark.parametrize("where", ["data", "params"])
def test_options_come_in_the_form_or_the_query(api, where):
    tables = SCHEDULE | {"orders": "id;processing_time\nМосква;1.250\n".encode("cp1251")}
    options = {"encoding": "cp1251", "decimal": "point", "name": "Monday"}
    instance = stored(api, upload(api, tables, **{where: options}))
    assert (instance["name"], instance["orders"]) == ("Monday", [{"id": "Москва", "processing_time": 1.25}])


def test_a_faulty_form_is_explained(api):
    assert set(faults_in(upload(api, SCHEDULE, data={"encoding": "klingon", "colour": "red"}))) == {
        "encoding",
        "colour",
    }
    assert "`files`" in faults_in(api.http.post("/v1/instances", files={"book": ("a.csv", b"id")}))["book"]


@pytest.mark.parametrize("kind", PROBLEMS)
def test_each_kind_goes_from_its_template_to_a_workbook_of_results(embedded_server, kind):
    api = embedded_server.api
    template = api.http.get(f"/v1/examples/{kind}", params={"format": "xlsx"}).content
    request = {"instance_id": body_of(upload(api, {"plan.xlsx": template}), 201)["id"], "options": {"time_limit": 1}}
    job = api.finished(body_of(api.http.post("/v1/jobs", json=request), 202)["id"])

    assert "generation" in {event.type for event in api.events(job["id"])}
    evaluation = api.evaluate_result(job["id"])
    assert evaluation["feasible"] and evaluation["objective"] == job["objective"]
    book = cells_of(api.http.get(f"/v1/jobs/{job['id']}/result", params={"format": "xlsx"}).content)
    assert dict(book["summary"])["objective"] == job["objective"]


def test_an_id_that_looks_like_a_formula_stays_text_in_results(embedded_server):
    api, instance = embedded_server.api, tiny(periods=["=1+1", "June"])
    instance["demand"][0]["period"] = "=1+1"
    path = f"/v1/jobs/{api.finished(api.submit(instance))['id']}/result"
    with ZipFile(io.BytesIO(api.http.get(path, params={"format": "csv"}).content)) as files:
        assert ",'=1+1," in files.read("production.csv").decode()
    workbook = api.http.get(path, params={"format": "xlsx"}).content
    assert "=1+1" in cells_of(workbook)["production"][1]
    with ZipFile(io.BytesIO(workbook)) as parts:
        assert not any(b"<f>" in parts.read(name) for name in parts.namelist())

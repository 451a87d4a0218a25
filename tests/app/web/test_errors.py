import pytest

from app.main import create_app
from app.settings import Settings
from tests.support.api import faults_in, in_process, problem_in
from tests.support.networks import tiny

JSON = {"Content-Type": "application/json"}


def test_an_unknown_route_is_a_problem_document(api):
    assert "/v1/nothing" in problem_in(api.http.get("/v1/nothing"), 404)["detail"]


def test_a_wrong_method_lists_all_the_right_ones(api):
    response = api.http.put("/v1/jobs/some-id")
    problem_in(response, 405)
    assert response.headers["allow"] == "GET, HEAD, DELETE"


@pytest.mark.parametrize("name", ["nothing", "%00", "%ED%A0%80", "job_" + "0" * 32, "ins_" + "0" * 32])
def test_an_unknown_id_is_not_found_on_any_route(api, name):
    for method, path in [
        ("GET", f"/v1/instances/{name}"),
        ("DELETE", f"/v1/instances/{name}"),
        ("POST", f"/v1/instances/{name}/evaluate"),
        ("GET", f"/v1/jobs/{name}?wait=5"),
        ("DELETE", f"/v1/jobs/{name}"),
        ("GET", f"/v1/jobs/{name}/result"),
        ("GET", f"/v1/jobs/{name}/events"),
        ("POST", f"/v1/jobs/{name}/stop"),
    ]:
        assert problem_in(api.http.request(method, path, json={"plan": {}}), 404)["detail"].startswith("no ")


@pytest.mark.parametrize("path", ["/v1/instances", "/v1/jobs"])
class TestBodies:
    def test_malformed_json_is_placed(self, api, path):
        assert "line 1, column 10" in problem_in(api.http.post(path, content='{"kind": ]', headers=JSON), 400)["detail"]

    @pytest.mark.parametrize("text", ["[]", "null", "3"])
    def test_a_body_must_be_an_object(self, api, path, text):
        assert "object" in faults_in(api.http.post(path, content=text, headers=JSON))[""]

    def test_other_media_types_are_refused(self, api, path):
        assert "application/json" in problem_in(api.http.post(path, data={"a": "b"}), 415)["detail"]

    def test_compressed_bodies_are_refused(self, api, path):
        response = api.http.post(path, json={}, headers={"Content-Encoding": "gzip"})
        assert "uncompressed" in problem_in(response, 415)["detail"]


@pytest.mark.parametrize("depth", [300, 900, 5000])
def test_deep_nesting_in_an_ignored_table_is_refused(api, depth):
    body = f'{{"instance_id": "{api.store(tiny())}", "initial_plan": {{"stock": {"[" * depth}{"]" * depth}}}}}'
    response = api.http.post("/v1/jobs", content=body, headers=JSON | {"Idempotency-Key": "deep"})
    assert "nested" in problem_in(response, 413)["detail"]


def test_all_faulty_parameters_are_listed(api):
    faults = faults_in(api.http.get("/v1/jobs", params={"limit": 0, "status": "done"}))
    assert "at least 1" in faults["limit"] and "succeeded" in faults["status"]


@pytest.mark.parametrize("wait", ["-1", "nan", "inf", "soon"])
def test_a_wait_must_be_a_number_of_seconds(api, wait):
    assert list(faults_in(api.http.get(f"/v1/jobs/{api.submit()}?wait={wait}"))) == ["wait"]


@pytest.mark.parametrize("format", ["pdf", "XLSX"])
def test_other_formats_are_refused_and_not_ignored(api, format):
    for path in (f"/v1/instances/{api.store(tiny())}", f"/v1/jobs/{api.submit()}/result"):
        assert "xlsx" in faults_in(api.http.get(path, params={"format": format}))["format"]


def test_an_unexpected_error_is_a_problem_document_that_reveals_nothing(tmp_path):
    app = create_app(Settings(data_dir=tmp_path))

    @app.get("/broken")
    def broken():
        raise RuntimeError("secret")

    response = in_process(app, raise_server_exceptions=False).get("/broken")
    assert "secret" not in str(problem_in(response, 500))

"""The service under a path of a real nginx, with the configuration that the manual prints."""

import json
import re
import socket
from contextlib import closing
from types import SimpleNamespace

import httpx
import pytest
from playwright.sync_api import expect

from app.access.keys import create_key
from app.access.schemas import Caller
from app.settings import Settings
from app.storage.database import Database
from chainplan import Client
from tests.chainplan.running import ROOT
from tests.support.api import Api, body_of, problem_in
from tests.support.machine import PATIENCE, eventually
from tests.support.networks import QUICK, TINY_OPTIMUM, tiny
from tests.support.nginx import nginx
from tests.support.services import Server

(PRINTED,) = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), re.DOTALL)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    settings = Settings(data_dir=folder, require_key=True, path_prefix="/plans", keep_alive_seconds=1)
    with Server(settings) as server, closing(Database(settings)) as database:
        server.key = create_key(database, Caller(workspace="default"))[1]
        server.api.http.headers["Connection"] = "close"
        yield server


@pytest.fixture(
    params=[PRINTED, "location /plans { proxy_pass http://127.0.0.1:8000; }"], ids=["as printed", "prefix kept"]
)
def proxy(request, server, tmp_path):
    with nginx(tmp_path, request.param.replace("http://127.0.0.1:8000", server.url)) as origin:
        headers = {"Authorization": f"Bearer {server.key}"}
        with httpx.Client(base_url=f"{origin}/plans", headers=headers, timeout=PATIENCE, trust_env=False) as http:
            yield SimpleNamespace(url=f"{origin}/plans", http=http)


as_printed = pytest.mark.parametrize("proxy", [PRINTED], indirect=True, ids=["as printed"])


def test_a_service_without_keys_warns_of_a_plain_proxy_and_takes_no_made_up_key(embedded_server, server, tmp_path):
    with nginx(tmp_path, f"location / {{ proxy_pass {embedded_server.url}; }}") as url:
        problem_in(httpx.get(f"{url}/v1/jobs", headers={"Authorization": "Bearer cpk_made_up"}, trust_env=False), 401)
    (warning,) = (line for line in embedded_server.log.splitlines() if "CHAINPLAN_REQUIRE_KEY" in line)
    assert json.loads(warning)["level"] == "WARNING" and "behind a proxy" in warning
    assert "CHAINPLAN_REQUIRE_KEY" not in server.log and "created a new, empty database /" in server.log


def test_with_keys_required_the_proxy_lets_nobody_in_without_one(proxy):
    problem_in(httpx.get(f"{proxy.url}/v1/jobs", trust_env=False), 401)
    assert httpx.head(f"{proxy.url}/healthz", trust_env=False).status_code == 200


def test_every_location_leads_through_the_proxy(proxy):
    def followed(path, document):
        made = proxy.http.post(path, json=document)
        assert made.headers["location"].startswith(f"/plans{path}/")
        return body_of(proxy.http.get(made.url.join(made.headers["location"])))["id"] == made.json()["id"]

    request = {"instance": tiny(), "options": QUICK}
    assert followed("/v1/instances", tiny()) and followed("/v1/jobs", request) and followed("/v1/chains", request)
    for given, meant in [("", "/"), ("/docs/", "/docs"), ("/v1/jobs/?limit=1", "/v1/jobs?limit=1")]:
        reply = proxy.http.get(proxy.url + given, follow_redirects=True)
        assert (reply.status_code, reply.url) == (200, proxy.url + meant)


@as_printed
def test_the_client_runs_a_job_and_events_are_not_held_back(proxy, server):
    api = Api(proxy.http)
    with api.stream(endless := api.start_long_job()) as events:
        assert next(events).type == "status"
    assert proxy.http.head(f"/v1/jobs/{endless}/events").headers["content-type"].startswith("text/event-stream")
    eventually(lambda: "chainplan_followers 0.0" in proxy.http.get("/metrics").text, "both streams to be given up")
    api.stop(endless)
    with Client(proxy.url, api_key=server.key) as client:
        assert client.wait(client.submit(tiny(), QUICK).id).objective == pytest.approx(TINY_OPTIMUM)
    assert "Traceback" not in server.log


@as_printed
def test_the_console_solves_and_downloads(visit, proxy, server):
    page = visit(proxy)
    page.get_by_label("API key").fill(server.key)
    page.keyboard.press("Enter")
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose files").click()
    utf_16 = json.dumps(tiny()).encode("utf-16")
    chooser.value.set_files({"name": "tiny.json", "mimeType": "application/json", "buffer": utf_16})
    page.get_by_label("Method").select_option("mip")
    page.get_by_role("button", name="Solve").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="JSON").click()
    assert json.loads(download.value.path().read_bytes())["objective"] == pytest.approx(TINY_OPTIMUM)


@as_printed
def test_the_api_s_page_needs_no_other_host_and_its_requests_arrive(visit, proxy):
    page = visit(proxy)
    page.goto(f"{proxy.url}/docs#/monitoring/check_alive")
    page.get_by_role("button", name="Try it out").click()
    with page.expect_response(f"{proxy.url}/healthz") as reply:
        page.get_by_role("button", name="Execute").click()
    assert reply.value.status == 200
    page.get_by_text("Submit Job", exact=True).click()
    expect(page.get_by_text('"time_limit"').first).to_be_visible()


def test_a_key_that_the_service_does_not_know_is_forgotten_by_the_console(visit, embedded_server):
    page = visit(embedded_server)
    expect(page.get_by_role("button", name="Choose files")).to_be_visible()
    page.evaluate("sessionStorage.setItem('chainplan-key', 'cpk_of_another_database')")
    page.reload()
    expect(page.get_by_label("API key")).to_be_visible()
    page.reload()
    expect(page.get_by_role("button", name="Choose files")).to_be_visible()


def test_an_idle_connection_is_closed_by_the_setting(server):
    # Uvicorn's own 5 s and the default of 75 s would both run into this timeout.
    with socket.create_connection(("127.0.0.1", httpx.URL(server.url).port), PATIENCE) as connection:
        connection.sendall(b"HEAD /healthz HTTP/1.1\r\nHost: api\r\n\r\n")
        headers = connection.recv(4096)
        assert headers.startswith(b"HTTP/1.1 200") and b"connection: close" not in headers
        connection.settimeout(4.5)
        assert connection.recv(4096) == b""

import math
import subprocess
import sys
import uuid

import pytest

from chainplan import ApiError, Client, ClientError, Options
from tests.support.machine import free_port
from tests.support.networks import QUICK, TINY_OPTIMUM, monthly_plan, tiny


def test_an_instance_is_stored_read_evaluated_and_deleted(client):
    stored = client.create_instance(tiny(name="부산"))

    assert client.get_instance(stored.id).instance == tiny(name="부산")
    assert client.evaluate(stored.id, monthly_plan()).objective == 1900
    client.delete_instance(stored.id)
    with pytest.raises(ApiError) as refusal:
        client.get_instance(stored.id)
    assert refusal.value.status == 404


def test_a_list_runs_over_all_its_pages(client):
    made = [client.create_instance(tiny()).id for _ in range(5)]

    listed = [instance.id for instance in client.list_instances(page_size=2)]

    assert listed[:5] == made[::-1]
    assert listed == [instance.id for instance in client.list_instances()]


def test_a_job_is_submitted_awaited_listed_and_deleted(client):
    job = client.submit(client.create_instance(tiny()).id, Options(method="mip"))

    assert client.wait(job.id).status == "succeeded"
    assert client.result(job.id).objective == pytest.approx(TINY_OPTIMUM)
    assert next(client.list_jobs(status="succeeded")).id == job.id
    client.delete_job(job.id)
    assert job.id not in [other.id for other in client.list_jobs()]


def test_a_result_is_read_in_parts(client):
    job = client.wait(client.submit(tiny(), Options(method="mip")).id)
    plan = client.result(job.id).plan
    first = plan["shipments"][0]

    assert client.result_summary(job.id).objective == job.objective
    assert {table.name: table.rows for table in client.result_tables(job.id)} == {
        name: len(rows) for name, rows in plan.items()
    }
    assert list(client.result_rows(job.id, "shipments", page_size=2)) == plan["shipments"]
    assert list(client.result_rows(job.id, "shipments", product=first["product"], period=first["period"])) == [
        row for row in plan["shipments"] if (row["product"], row["period"]) == (first["product"], first["period"])
    ]


def test_a_repeated_key_gets_the_same_job(client):
    key = str(uuid.uuid4())

    first, second = (client.submit(tiny(), QUICK, idempotency_key=key) for _ in range(2))

    assert client.wait(first.id).id == second.id


def test_a_held_reply_may_outlast_the_timeout_and_a_stop_keeps_the_plan(client, embedded_server):
    job_id = embedded_server.api.start_long_job()
    try:
        with Client(embedded_server.url, timeout=2) as hasty:
            assert hasty.get_job(job_id, wait=2.2).status == "running"
    finally:
        client.stop(job_id)

    assert client.wait(job_id).status == "succeeded"
    assert client.result(job_id).stop_reason == "stopped"


def test_a_refusal_carries_every_fault(client):
    network = tiny()
    network["demand"][0]["quantity"] = math.nan
    network["demand"][1]["site"] = "shpo"

    with pytest.raises(ApiError, match="no site 'shpo'") as refusal:
        client.submit(network)

    assert refusal.value.status == 422
    places = [fault.place for fault in refusal.value.faults]
    assert places == ["instance.demand[0].quantity", "instance.demand[1].site"]


def test_a_ready_server_lists_its_methods(client):
    assert client.obstacle() is None
    assert "population_size" in client.methods()["network"]["hybrid_ga"].parameters["properties"]


def test_a_proxy_setting_does_not_divert_loopback(embedded_server, monkeypatch):
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{free_port()}")
    monkeypatch.setenv("no_proxy", "")

    with Client(embedded_server.url) as client:
        assert client.obstacle() is None


@pytest.mark.parametrize("url", ["localhost:8000", "", "ftp://127.0.0.1", "http://127.0.0.1:port"])
def test_a_malformed_url_is_refused_at_once(url):
    with pytest.raises(ClientError, match="give one such as http://"):
        Client(url)


def test_importing_the_client_loads_no_server_or_solver():
    code = "import sys; from chainplan import Client; print(*sys.modules)"

    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())

    assert "httpx" in loaded
    assert not loaded & {"celery", "fastapi", "highspy", "numba", "numpy", "redis", "sqlalchemy", "worker"}

import json
import re
import socket
from contextlib import closing
from pathlib import Path

import pytest

from app.problems.registry import PROBLEMS
from app.settings import Settings
from app.storage.database import Database
from app.storage.migrate import is_current
from chainplan import Client
from tests.chainplan.running import CHAINPLAN, ROOT, background

TINY = ROOT / "examples" / "tiny-network.json"


@pytest.mark.parametrize("kind", PROBLEMS)
def test_each_example_is_a_valid_instance(chainplan, kind):
    run = chainplan("example", kind)

    assert run.status == 0
    assert PROBLEMS[kind].read_instance(json.loads(run.stdout)).kind == kind


def test_the_factory_example_is_the_same_from_the_command_and_the_client(chainplan, client):
    printed = json.loads(chainplan("example", "factory").stdout)
    Path("served.zip").write_bytes(client.download_example("factory", "csv"))
    assert chainplan("example", "factory", "-o", "written.xlsx").status == 0

    assert printed == client.example("factory") and printed["resources"]
    blank_sheets = {"lane_costs": [], "open_limits": [], "receipts": []}
    for name in ("served.zip", "written.xlsx"):
        assert client.get_instance(client.upload_instance(name).id).instance == printed | blank_sheets


def test_an_unknown_kind_is_answered_with_the_known_ones(chainplan):
    run = chainplan("example", "netwrok")

    assert run.status == 2
    assert "no kind 'netwrok'; give one of: network" in run.stderr


def test_migrate_creates_the_schema(chainplan, tmp_path):
    assert chainplan("migrate", "--data-dir", "data").status == 0

    with closing(Database(Settings(data_dir=tmp_path / "data"))) as database:
        assert is_current(database)


def test_a_faulty_setting_is_named_without_its_value(chainplan, monkeypatch):
    monkeypatch.setenv("CHAINPLAN_DATABASE_URL", "mysql://me:secret@127.0.0.1/plans")

    run = chainplan("migrate")

    assert run.status == 2
    assert run.stderr.startswith("error: CHAINPLAN_DATABASE_URL: give postgresql://")
    assert "secret" not in run.stderr


def test_a_worker_without_redis_says_what_it_needs(chainplan):
    run = chainplan("worker")

    assert run.status == 1
    assert run.stderr.startswith("error: a worker needs CHAINPLAN_REDIS_URL")


def test_the_demo_solves_through_its_server_and_serves_until_ctrl_c(tmp_path):
    with background([CHAINPLAN, "demo", TINY, "--port", 0, "--data-dir", "data", "--time-limit", 2], tmp_path) as demo:
        url = re.search(r"Serving on (\S+)", demo.wait_for("Serving on"))[1]
        with Client(url) as client:
            [job] = client.list_jobs()
        run = demo.press_ctrl_c()

    assert job.status == "succeeded"
    assert run.status == 0
    assert f"Objective  {job.objective:,.2f}" in run.stdout
    assert "Traceback" not in run.stderr


@pytest.mark.parametrize("command", [["demo", TINY], ["serve"]])
def test_a_taken_port_is_reported_and_its_owner_is_not_contacted(tmp_path, command):
    with socket.create_server(("127.0.0.1", 0)) as owner:
        port = owner.getsockname()[1]
        with background([CHAINPLAN, *command, "--port", port], tmp_path) as run:
            message = run.wait_for("choose another")
            assert run.process.wait() == 1

        assert message.startswith(f"error: cannot listen on 127.0.0.1:{port}: Address already in use")
        owner.setblocking(False)
        with pytest.raises(BlockingIOError):
            owner.accept()

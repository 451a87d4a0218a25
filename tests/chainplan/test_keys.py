from pathlib import Path

import pytest

from app.settings import Settings
from tests.chainplan.running import save
from tests.support.networks import tiny
from tests.support.services import Server


def test_a_key_is_made_used_listed_and_revoked(chainplan, monkeypatch, tmp_path):
    monkeypatch.setenv("CHAINPLAN_DATA_DIR", str(tmp_path / "data"))
    secret = chainplan("keys", "create", "--workspace", "north", "--name", "ERP").stdout.strip()
    with Server(Settings()) as server:
        solve = ["solve", save(Path("a.json"), tiny()), "--method", "mip", "--url", server.url]
        refused = chainplan(*solve)
        assert refused.status == 1 and "CHAINPLAN_API_KEY" in refused.stderr
        monkeypatch.setenv("CHAINPLAN_API_KEY", secret)
        assert chainplan(*solve).status == 0

        listing = chainplan("keys", "list").stdout
        key_id, *fields = listing.splitlines()[1].split()
        assert fields[:2] == ["north", "ERP"] and fields[-1] == "-" and secret not in listing
        assert chainplan("keys", "revoke", key_id).status == 0
        assert "revoked" in chainplan(*solve).stderr
        assert not chainplan("keys", "list").stdout.rstrip().endswith("-")


def test_a_key_that_could_not_work_is_not_made(chainplan):
    assert "Created a new" in chainplan("migrate", "--data-dir", "data").stderr
    for flags, cause in [(["--workspace", "a b"], "name a workspace"), (["--site", "A", "--chain", "x"], "no chain")]:
        run = chainplan("keys", "create", "--data-dir", "data", *flags)
        assert run.status == 2 and cause in run.stderr
    assert "no key 'x'" in chainplan("keys", "revoke", "x", "--data-dir", "data").stderr
    assert len(chainplan("keys", "list", "--data-dir", "data").stdout.splitlines()) == 1


@pytest.mark.parametrize("command", [["keys", "create"], ["keys", "list"], ["keys", "revoke", "x"], ["backup", "copy"]])
@pytest.mark.parametrize(
    ("name", "value"),
    [("CHAINPLAN_DATA_DIR", "data"), ("CHAINPLAN_DATABASE_URL", "sqlite:///plans.db")],
)
def test_a_command_in_another_folder_makes_no_second_database(chainplan, monkeypatch, tmp_path, command, name, value):
    monkeypatch.setenv(name, value)
    run = chainplan(*command)
    assert (run.status, run.stdout) == (1, "") and f"no Chainplan database at {tmp_path}/" in run.stderr
    assert list(tmp_path.iterdir()) == []


def test_only_a_first_key_makes_the_default_database_and_not_silently(chainplan, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "home"))
    for command in (["keys", "list"], ["keys", "revoke", "x"], ["backup", "copy"]):
        assert f"no Chainplan database at {tmp_path}/home" in chainplan(*command).stderr
    assert list(tmp_path.iterdir()) == []
    run = chainplan("keys", "create")
    assert run.stdout.startswith("cpk_") and f"Created a new, empty database at {tmp_path}/home" in run.stderr


def test_a_database_that_is_named_in_full_is_made_for_a_first_key_and_not_silently(
    chainplan, monkeypatch, empty_database
):
    monkeypatch.setenv("CHAINPLAN_DATA_DIR", str(empty_database.data_dir))
    monkeypatch.setenv("CHAINPLAN_DATABASE_URL", (empty_database.database_url or "").replace("@", ":hidden@"))
    assert "no Chainplan database" in chainplan("keys", "list").stderr
    first, second = chainplan("keys", "create"), chainplan("keys", "create")
    assert "Created a new, empty database" in first.stderr and "Created a new" not in second.stderr
    assert (empty_database.database_url or str(empty_database.data_dir)).rpartition("@")[2] in second.stderr
    assert second.stdout.startswith("cpk_") and "hidden" not in first.stderr

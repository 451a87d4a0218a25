from pathlib import Path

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
    for flags, cause in [(["--workspace", "a b"], "name a workspace"), (["--site", "A", "--chain", "x"], "no chain")]:
        run = chainplan("keys", "create", "--data-dir", "data", *flags)
        assert run.status == 2 and cause in run.stderr
    assert "no key 'x'" in chainplan("keys", "revoke", "x", "--data-dir", "data").stderr
    assert len(chainplan("keys", "list", "--data-dir", "data").stdout.splitlines()) == 1

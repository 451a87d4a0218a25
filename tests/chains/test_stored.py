"""Chains that an earlier release stored."""

import pytest

from app.settings import Settings
from app.storage.migrate import upgrade
from tests.compatibility.stored import load, read, releases
from tests.support.chains import LiveChain
from tests.support.services import Server


@pytest.mark.parametrize("release", releases())
def test_a_period_closes_by_the_stored_plan(release, tmp_path):
    settings, recorded = Settings(data_dir=tmp_path / "data"), read(release, "replies")
    load(settings, read(release, "database"))
    upgrade(settings)
    (stored,) = recorded["replies"]["/v1/chains"]["items"]
    with Server(settings) as server:
        server.api.http.headers["Authorization"] = f"Bearer {recorded['key']}"
        chain = LiveChain.of(server.api, stored["id"])
        chain.post("/advance")
        revision = chain.latest()
        assert (revision["changes"]["rows"], revision["changes"]["since"]) == (0, stored["revision"])
        assert revision["instance"]["periods"] == stored["open_periods"][1:]
        inbox = chain.get("/agents/R/inbox")
        assert (inbox["owed"], inbox["late"], inbox["resources"]) == ([], [], [])

import pytest

from app.main import create_app
from app.storage.migrate import upgrade
from tests.compatibility.stored import load, read, releases
from tests.support.api import Api, body_of, in_process
from tests.support.chains import LiveChain, order
from tests.support.networks import TINY_OPTIMUM
from tests.support.services import Server


def as_far_as(old, new):
    """`new` without the fields that later releases have added."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {name: as_far_as(old[name], new[name]) for name in old if name in new}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(as_far_as, old, new))
    return new


@pytest.mark.parametrize("release", releases())
def test_a_release_s_database_opens_whole_and_its_work_goes_on(release, empty_database):
    load(empty_database, read(release, "database"))
    upgrade(empty_database)
    recorded = read(release, "replies")
    key, replies = {"Authorization": f"Bearer {recorded['key']}"}, recorded["replies"]
    jobs = replies["/v1/jobs"]["items"]

    with in_process(create_app(empty_database), headers=key) as http:
        for path, reply in replies.items():
            assert as_far_as(reply, body_of(http.get(path))) == reply, path
        for job in (job for job in jobs if job["objective"] is not None):
            assert Api(http).evaluate_result(job["id"])["objective"] == pytest.approx(job["objective"])
            assert as_far_as(job, Api(http).events(job["id"])[-1].data) == job
            for table, rows in Api(http).result(job["id"])["plan"].items():
                page = body_of(http.get(f"/v1/jobs/{job['id']}/result/tables/{table}", params={"limit": 10_000}))
                assert [row.get("id", row) for row in page["items"]] == rows

    with Server(empty_database) as server:
        server.api.http.headers.update(key)
        (queued,) = (job for job in jobs if job["status"] == "queued")
        assert server.api.finished(queued["id"])["objective"] == TINY_OPTIMUM
        (chain,) = replies["/v1/chains"]["items"]
        assert LiveChain.of(server.api, chain["id"]).after("R", order("4", 12))["number"] == chain["revision"] + 1

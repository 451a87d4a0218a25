from datetime import timedelta

from sqlalchemy import update

from app.instances.models import InstanceRow
from app.jobs.models import JobRow
from app.operations.retention import Pruner
from app.storage.tables import utc_now
from tests.support.api import Api, body_of
from tests.support.chains import LiveChain
from tests.support.machine import eventually
from tests.support.networks import tiny


def ids(api, name):
    return {item["id"] for item in body_of(api.http.get(f"/v1/{name}"))["items"]}


def test_only_old_finished_jobs_and_the_instances_they_brought_are_pruned(api, store):
    stored = api.store(tiny())
    old, waiting = api.stop(api.submit()), api.job(api.submit())
    on_stored = api.stop(body_of(api.http.post("/v1/jobs", json={"instance_id": stored}), 202)["id"])
    of_chain = api.stop(LiveChain(api).get()["job_id"])
    long_ago = utc_now() - timedelta(days=8)
    with store.write() as session:
        session.execute(update(JobRow).where(JobRow.finished_at.is_not(None)).values(finished_at=long_ago))
        session.execute(update(InstanceRow).values(created_at=long_ago))
    recent = api.stop(api.submit())
    everything = ids(api, "jobs")

    Pruner(store, 9).work()
    assert ids(api, "jobs") == everything
    Pruner(store, 7).work()
    assert ids(api, "jobs") == everything - {old["id"], on_stored["id"]}
    assert ids(api, "instances") == {stored, *(job["instance_id"] for job in (waiting, of_chain, recent))}


def test_the_service_prunes_by_its_setting(configured):
    api = Api(configured(retention_days=1e-7))
    body_of(api.http.post(f"/v1/jobs/{api.submit()}/stop"))
    eventually(lambda: not ids(api, "jobs") and not ids(api, "instances"), "the job to be pruned")


def test_an_instance_is_pruned_once_nothing_has_used_it_for_its_own_time(api, store):
    def submit(instance_id):
        return body_of(api.http.post("/v1/jobs", json={"instance_id": instance_id}), 202)["id"]

    idle, once_used, awaited, just_finished, used_and_tidied, scored = (api.store(tiny()) for _ in range(6))
    old_job, _, slow_job = api.stop(submit(once_used)), submit(awaited), submit(just_finished)
    of_chain = api.stop(LiveChain(api).get()["job_id"])["instance_id"]
    long_ago = utc_now() - timedelta(days=8)
    with store.write() as session:
        session.execute(update(JobRow).where(JobRow.finished_at.is_not(None)).values(finished_at=long_ago))
        session.execute(update(InstanceRow).values(created_at=long_ago))
    api.stop(slow_job)
    assert api.http.delete(f"/v1/jobs/{submit(used_and_tidied)}").status_code == 204
    body_of(api.http.post(f"/v1/instances/{scored}/evaluate", json={"plan": {}}))
    new, everything = api.store(tiny()), ids(api, "instances")

    Pruner(store, None, 9).work()
    assert ids(api, "instances") == everything
    Pruner(store, None, 7).work()
    assert everything - ids(api, "instances") == {idle, once_used}
    assert ids(api, "instances") == {awaited, just_finished, used_and_tidied, scored, of_chain, new}
    assert api.job(old_job["id"])["instance_id"] is None


def test_the_service_prunes_instances_by_their_setting(configured):
    api = Api(configured(instance_retention_days=1e-7))
    api.store(tiny())
    eventually(lambda: not ids(api, "instances"), "the instance to be pruned")

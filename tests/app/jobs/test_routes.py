import time
from concurrent.futures import ThreadPoolExecutor

from sqlalchemy import func, select

from app.jobs.models import BatchRow, InitialPlanRow, ResultRow
from app.jobs.queue.leases import claim
from tests.app.jobs.attempts import finish, result, save
from tests.support.api import body_of, problem_in
from tests.support.machine import eventually
from tests.support.networks import monthly_plan


def test_jobs_are_listed_by_status_and_page(api):
    first, stopped, last = api.submit(), api.submit(), api.submit()
    api.stop(stopped)
    page = body_of(api.http.get("/v1/jobs?status=queued&limit=1"))
    rest = body_of(api.http.get(f"/v1/jobs?status=queued&cursor={page['next_cursor']}"))
    assert [job["id"] for job in page["items"] + rest["items"]] == [last, first]


def test_there_is_no_result_until_a_plan_is_saved_and_then_the_best_so_far(api, store):
    job_id = api.submit()
    assert "queued" in problem_in(api.http.get(f"/v1/jobs/{job_id}/result"), 409)["detail"]
    save(store, claim(store, job_id), result(5))
    assert api.result(job_id) == result(5).unpacked().model_dump()
    assert api.job(job_id)["objective"] == 5


def test_a_stopped_queued_job_is_cancelled_and_never_runs(api, store):
    job_id = api.submit()
    assert body_of(api.http.post(f"/v1/jobs/{job_id}/stop"))["status"] == "cancelled"
    assert claim(store, job_id) is None
    assert "cancelled" in problem_in(api.http.get(f"/v1/jobs/{job_id}/result"), 409)["detail"]


def test_stopping_a_finished_job_changes_nothing(api, store):
    job_id = api.submit()
    finish(store, claim(store, job_id), result(5, stop_reason="gap"))
    before = api.job(job_id)
    assert api.stop(job_id) == before
    assert api.result(job_id)["stop_reason"] == "gap"


def test_deleting_a_job_leaves_only_its_instance(api, store):
    job_id = api.submit(initial_plan=monthly_plan())
    instance_id = api.job(job_id)["instance_id"]
    save(store, claim(store, job_id), result(5))
    assert api.http.delete(f"/v1/jobs/{job_id}").status_code == 204
    problem_in(api.http.get(f"/v1/jobs/{job_id}"), 404)
    body_of(api.http.get(f"/v1/instances/{instance_id}"))
    with store.read() as session:
        assert not any(session.scalar(select(func.count(t.job_id))) for t in (BatchRow, InitialPlanRow, ResultRow))


def test_a_wait_lasts_its_seconds_if_the_job_does_not_end(api):
    job_id, began = api.submit(), time.monotonic()
    assert body_of(api.http.get(f"/v1/jobs/{job_id}?wait=0.3"))["status"] == "queued"
    assert time.monotonic() - began >= 0.29


def test_a_wait_ends_when_its_job_ends_or_is_deleted(api, store):
    ending, deleted, seats = api.submit(), api.submit(), api.http.app.state.seats
    with ThreadPoolExecutor() as pool:
        waits = [pool.submit(api.http.get, f"/v1/jobs/{job_id}?wait=90") for job_id in (ending, deleted)]
        eventually(lambda: seats.taken.total() == 2, "both to wait")
        finish(store, claim(store, ending), result(5))
        api.http.delete(f"/v1/jobs/{deleted}")
        assert body_of(waits[0].result(45))["status"] == "succeeded"
        problem_in(waits[1].result(45), 404)
    assert seats.taken.total() == 0

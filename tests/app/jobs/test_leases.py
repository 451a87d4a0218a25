import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.jobs.queue.leases import LeaseLost, claim, holding, load_inputs, reclaim_expired
from app.jobs.queue.transitions import hand_back
from app.jobs.queue.turns import next_job
from tests.app.jobs.attempts import finish, result, save
from tests.support.api import problem_in, statuses
from tests.support.networks import monthly_plan, tiny


def test_the_oldest_queued_job_is_next(api, store):
    running, older, _ = api.submit(), api.submit(), api.submit()
    claim(store, running)
    assert next_job(store) == older


def test_one_of_many_runners_gets_a_job(api, store):
    job_id = api.submit()
    with ThreadPoolExecutor(8) as pool:
        leases = list(pool.map(lambda _: claim(store, job_id), range(8)))
    assert [lease.attempt for lease in leases if lease] == [1]


def test_a_renewed_lease_is_not_reclaimed(api, store, hasty_store):
    lease = claim(hasty_store, api.submit())
    with holding(store, lease):
        pass
    assert reclaim_expired(store) == []


def test_a_runner_that_lost_its_lease_cannot_write(api, store, hasty_store):
    job_id = api.submit()
    old = claim(hasty_store, job_id)
    assert reclaim_expired(store) == [job_id]
    with pytest.raises(LeaseLost):
        save(store, old, result(1))
    claim(store, job_id)
    with pytest.raises(LeaseLost):
        finish(store, old, result(1))
    assert (api.job(job_id)["status"], api.job(job_id)["objective"]) == ("running", None)


def test_a_retry_starts_from_the_initial_and_the_saved_plan(api, store, hasty_store):
    job_id = api.submit(initial_plan=monthly_plan())
    save(hasty_store, claim(hasty_store, job_id), result(7))
    reclaim_expired(store)
    inputs = load_inputs(store, claim(store, job_id))
    assert json.loads(inputs.instance) == tiny()
    assert [json.loads(plan) for plan in inputs.starts] == [monthly_plan(), {"costs": 7}]


@pytest.mark.parametrize(("saved", "spent"), [(True, 12), (False, 0)])
def test_a_retry_gets_the_rest_of_the_time_limit_or_without_a_plan_all_of_it(api, store, saved, spent):
    job_id = api.submit()
    lease = claim(store, job_id)
    if saved:
        save(store, lease, result(7))
    with holding(store, lease) as (session, job):
        job.seconds_spent = 12
        hand_back(session, job)
    assert claim(store, job_id).spent == spent


def test_the_third_lost_attempt_fails_the_job_and_keeps_its_plan(api, store, hasty_store):
    job_id = api.submit()
    for objective in (9, 7, 8):
        save(hasty_store, claim(hasty_store, job_id), result(objective))
        reclaim_expired(store)
    assert statuses(api.events(job_id)) == ["queued", "running"] * 3 + ["failed"]
    assert "3 attempts" in api.job(job_id)["error"]
    assert (api.result(job_id)["objective"], api.result(job_id)["stop_reason"]) == (7, "interrupted")


def test_a_job_that_failed_without_a_plan_says_why_it_has_no_result(api, store, hasty_store):
    job_id = api.submit()
    while claim(hasty_store, job_id):
        reclaim_expired(store)
    assert "stopped responding" in problem_in(api.http.get(f"/v1/jobs/{job_id}/result"), 409)["detail"]


def test_handing_back_uses_up_no_attempt(api, store, hasty_store):
    job_id = api.submit()
    for _ in range(4):
        with holding(store, claim(store, job_id)) as (session, job):
            hand_back(session, job)
    claim(hasty_store, job_id)
    assert reclaim_expired(store) == [job_id]


@pytest.mark.parametrize(("saved", "status"), [(True, "succeeded"), (False, "cancelled")])
def test_a_stopped_job_whose_runner_died_is_not_run_again(api, store, hasty_store, saved, status):
    job_id = api.submit()
    lease = claim(hasty_store, job_id)
    if saved:
        save(hasty_store, lease, result(7))
    api.http.post(f"/v1/jobs/{job_id}/stop")
    assert reclaim_expired(store) == []
    assert api.job(job_id)["status"] == status


def test_a_stop_between_attempts_keeps_the_saved_plan(api, store, hasty_store):
    job_id = api.submit()
    save(hasty_store, claim(hasty_store, job_id), result(7))
    reclaim_expired(store)
    assert api.stop(job_id)["status"] == "succeeded"
    assert (api.result(job_id)["plan"], api.result(job_id)["stop_reason"]) == ({"costs": 7}, "stopped")

import pytest

from app.jobs.queue.leases import claim, holding
from tests.app.jobs.attempts import finish, result, save


@pytest.fixture
def lease(api, store):
    return claim(store, api.submit())


@pytest.mark.parametrize(("maximises", "best"), [(False, 3), (True, 8)])
def test_the_stored_plan_never_gets_worse(api, store, lease, maximises, best):
    with holding(store, lease) as (_, job):
        job.maximises = maximises
    for objective in (5, 3, 8, 6):
        save(store, lease, result(objective))
    assert api.result(lease.job_id)["plan"] == {"costs": best}
    assert api.job(lease.job_id)["objective"] == best


@pytest.mark.parametrize("final", [9, None])
def test_an_attempt_that_ends_worse_leaves_the_earlier_plan(api, store, lease, final):
    save(store, lease, result(5))
    finish(store, lease, result(final, stop_reason="time_limit"))
    stored = api.result(lease.job_id)
    assert (stored["outcome"], stored["plan"], stored["stop_reason"]) == ("feasible", {"costs": 5}, "time_limit")


def test_the_best_plan_and_the_best_bound_may_come_from_different_attempts(api, store, lease):
    save(store, lease, result(12, bound=8))
    save(store, lease, result(10, bound=4))
    assert (api.result(lease.job_id)["bound"], api.result(lease.job_id)["gap"]) == (8, pytest.approx(0.2))
    finish(store, lease, result(11, bound=10))
    assert (api.result(lease.job_id)["outcome"], api.job(lease.job_id)["outcome"]) == ("optimal", "optimal")


@pytest.mark.parametrize(
    ("reason", "status", "outcome"), [("stopped", "cancelled", None), ("time_limit", "succeeded", "unknown")]
)
def test_without_a_plan_a_stop_cancels_and_a_deadline_succeeds(api, store, lease, reason, status, outcome):
    finish(store, lease, result(None, stop_reason=reason))
    assert (api.job(lease.job_id)["status"], api.job(lease.job_id)["outcome"]) == (status, outcome)

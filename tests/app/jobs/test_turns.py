import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from app.chains.api.service import create_chain
from app.jobs.queue.leases import claim, holding, reclaim_expired
from app.jobs.queue.transitions import hand_back
from app.jobs.queue.turns import next_job, startable
from app.jobs.service import submit_job
from app.jobs.store import JobStore
from app.runtime.documents import encode
from tests.app.jobs.attempts import finish, result
from tests.support.api import statuses
from tests.support.chains import two_plants
from tests.support.networks import tiny


@pytest.fixture
def capped(store):
    with closing(JobStore(store.settings.model_copy(update={"max_running_jobs": 2}))) as capped:
        yield capped


def queue(store, workspace, *priorities):
    bodies = (encode({"instance": tiny(), "priority": priority}) for priority in priorities)
    return [submit_job(store.within(workspace), body)[0].id for body in bodies]


def run_all(store):
    """As a single runner would."""
    order = []
    while job_id := next_job(store):
        finish(store, claim(store, job_id), result(1))
        order.append(job_id)
    return order


def test_the_highest_priority_starts_first_and_then_the_oldest(store):
    low, plain, high, later, unset = queue(store, "a", -1, 0, 5, 5, None)
    assert run_all(store) == [high, later, plain, unset, low]


def test_workspaces_take_turns_whatever_their_priorities(store):
    a, b, c = queue(store, "a", 0, 0, 0, 0), queue(store, "b", 100, 100), queue(store, "c", -100)
    assert run_all(store) == [a[0], b[0], c[0], a[1], b[1], a[2], a[3]]


def test_a_workspace_that_has_just_had_a_turn_goes_last_although_its_job_is_the_oldest(store):
    a = queue(store, "a", 0, 0)
    finish(store, claim(store, a[0]), result(1))
    chain = create_chain(store.within("b"), encode({"instance": two_plants()}))[0]
    assert run_all(store) == [chain.job_id, a[1]]


def test_long_jobs_do_not_come_to_hold_every_runner(store):
    slow, fast = queue(store, "slow", 0, 0), queue(store, "fast", 0, 0, 0)
    claim(store, slow[0])
    assert run_all(store) == [*fast, slow[1]]


def test_a_job_that_is_queued_again_keeps_its_place(store, hasty_store):
    (job_id,) = queue(store, "a", 0)
    lease = claim(store, job_id)
    (urgent,), (other,) = queue(store, "a", 9), queue(store, "b", 0)
    with holding(store, lease) as (session, job):
        hand_back(session, job)
    assert next_job(store) == job_id
    claim(hasty_store, job_id)
    reclaim_expired(store)
    assert run_all(store) == [job_id, other, urgent]


def test_a_workspace_at_its_cap_waits_and_holds_up_no_other(api, capped):
    first, second, third, _ = queue(capped, "default", 0, 0, 0, 0)
    lease, _ = claim(capped, first), claim(capped, second)
    other = queue(capped, "b", 0, 0, 0)
    assert startable(capped) == {"b": 2} and claim(capped, third) is None
    assert run_all(capped) == other
    finish(capped, lease, result(1))
    assert startable(capped) == {"default": 1} and next_job(capped) == third
    finish(capped, claim(capped, third), result(1))
    assert statuses(api.events(third)) == ["queued", "running", "succeeded"] and api.job(third)["attempt"] == 1


def test_the_cap_is_exact_when_many_runners_claim_at_once(capped):
    together = threading.Barrier(8)

    def take(job_id):
        together.wait()
        return claim(capped, job_id)

    with ThreadPoolExecutor(8) as pool:
        for workspace in "abab":
            leases = [lease for lease in pool.map(take, queue(capped, workspace, *[0] * 8)) if lease]
            assert len(leases) == 2
            for lease in leases:
                finish(capped, lease, result(1))

import pytest

from app.jobs.queue.leases import claim
from tests.app.jobs.attempts import finish, generation, log, result
from tests.support.api import faults_in


@pytest.fixture
def job_id(api, store):
    """A finished job with six generations, in two batches."""
    lease = claim(store, api.submit())
    for numbers in ([1, 2, 3], [4, 5, 6]):
        log(store, lease, [generation(number, 10 - number, "단계") for number in numbers])
    finish(store, lease, result(4))
    return lease.job_id


def test_a_finished_job_is_replayed_from_its_start_to_done(api, job_id):
    events = api.events(job_id)
    assert [event.id for event in events] == list(range(1, 11))
    assert [event.type for event in events] == ["status"] * 2 + ["generation"] * 6 + ["status", "done"]
    assert events[-1].data == api.job(job_id)
    assert events[-3].data == api.job(job_id)["progress"]


def test_a_stream_resumes_after_any_event(api, job_id):
    events = api.events(job_id)
    for after in range(len(events)):
        assert api.events(job_id, after) == events[after:]


def test_a_reader_who_has_seen_done_is_told_not_to_come_back(api, job_id):
    assert api.http.get(f"/v1/jobs/{job_id}/events", headers={"Last-Event-ID": "10"}).status_code == 204


@pytest.mark.parametrize("last", ["11", "-1", "abc", "9" * 40])
def test_an_id_that_no_event_had_is_a_fault(api, job_id, last):
    response = api.http.get(f"/v1/jobs/{job_id}/events", headers={"Last-Event-ID": last})
    assert list(faults_in(response)) == ["Last-Event-ID"]


def test_thinning_keeps_every_improvement_and_the_latest_events(api, store):
    lease, improvements, history = claim(store, api.submit()), [1, 2, 77, 78, 240, 241, 555, 990], 200
    for first in range(1, 1001, 10):
        numbers = range(first, first + 10)
        log(store, lease, [generation(n, -sum(n >= other for other in improvements)) for n in numbers], history)
    finish(store, lease, result(-8))
    events = api.events(lease.job_id)
    kept = [event.data["generation"] for event in events if event.type == "generation"]
    assert set(improvements) <= set(kept)
    assert kept[-history:] == list(range(801, 1001))
    assert kept == sorted(set(kept)) and len(kept) < 350
    assert [event.type for event in events[:2] + events[-2:]] == ["status", "status", "status", "done"]
    for after in range(100, 125):
        assert api.events(lease.job_id, after) == [event for event in events if event.id > after]

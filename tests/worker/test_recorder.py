import threading
import time
from contextlib import closing, contextmanager

import pytest
from sqlalchemy.exc import OperationalError

from app.jobs import service
from app.jobs.events import read_batches
from app.jobs.queue import transitions
from app.jobs.queue.leases import LeaseLost, claim, reclaim_expired
from app.jobs.store import JobStore
from app.runtime.documents import encode
from app.settings import Settings
from app.storage.migrate import upgrade
from tests.app.jobs.attempts import generation
from tests.support.machine import PATIENCE, eventually
from tests.support.networks import tiny
from worker.recorder import Recorder


class ForgetfulStore(JobStore):
    """Can lose the answer to a commit, as a connection that breaks at that moment does."""

    answers_to_lose = 0

    @contextmanager
    def write(self):
        with super().write() as session:
            yield session
        if self.answers_to_lose:
            self.answers_to_lose -= 1
            raise OperationalError("COMMIT", None, ConnectionResetError())


@pytest.fixture
def store(tmp_path):
    settings = Settings(data_dir=tmp_path, lease_seconds=2)
    upgrade(settings)
    with closing(ForgetfulStore(settings)) as store:
        yield store


@pytest.fixture
def lease(store):
    return claim(store, service.submit_job(store, encode({"instance": tiny()})).value.id)


def test_a_silent_solver_keeps_its_lease(store, lease):
    with Recorder(store, lease, time.monotonic()):
        time.sleep(store.settings.lease_seconds + 0.5)
        assert reclaim_expired(store) == []


def test_a_commit_whose_answer_was_lost_repeats_no_event(store, lease):
    generations = [generation(number, 5) for number in range(1, 5)]
    store.answers_to_lose = 1
    with Recorder(store, lease, time.monotonic()) as recorder:
        recorder.add_generations(generations[:2])
        eventually(lambda: not store.answers_to_lose, "the first write")
        recorder.add_generations(generations[2:])
    recorder.conclude(transitions.hand_back, threading.Event())
    with store.read() as session:
        events = [event for batch in read_batches(session, lease.job_id, 0) for event in batch.events()]
    assert [event.data for event in events if event.type == "generation"] == generations


def test_a_deleted_job_stops_its_solver_and_is_not_written_again(store, lease):
    with Recorder(store, lease, time.monotonic()) as recorder:
        service.delete_job(store, lease.job_id)
        assert recorder.stop.wait(PATIENCE)
    with pytest.raises(LeaseLost):
        recorder.conclude(transitions.hand_back, threading.Event())

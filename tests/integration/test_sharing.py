"""Turns, priorities and the cap, with real runners."""

from contextlib import closing

from app.jobs.queue.broker import QUEUE, create_celery
from app.jobs.service import find_job, stop_job, submit_job
from app.jobs.store import JobStore
from app.runtime.documents import encode
from app.storage.migrate import upgrade
from tests.support.machine import eventually
from tests.support.networks import QUICK, endless, example, tiny
from tests.support.services import Worker

LONG, SHORT = {"instance": example(), "options": endless()}, {"instance": tiny(), "options": QUICK}


def queue(store, workspace, request, **fields):
    return submit_job(store.within(workspace), encode(request | fields))[0].id


def reaches(store, job_id, status):
    def read():
        with store.read() as session:
            return find_job(session, job_id).described()

    return eventually(lambda: (job := read()).status == status and job, f"a job to be {status}")


def test_workers_take_turns_under_a_cap_whichever_job_a_message_names(cluster):
    # With so long a lease no sweep comes to help, and messages are sent as release 0.1.0 sent them.
    changes = {"database_url": cluster.postgres.create_database(), "redis_url": cluster.redis.url[:-1] + "1"}
    settings = cluster.settings.model_copy(update=changes | {"max_running_jobs": 1, "lease_seconds": 3600})
    upgrade(settings)
    with closing(JobStore(settings)) as store, create_celery(settings.redis_url) as celery:
        long, plain = queue(store, "busy", LONG, priority=2), queue(store, "busy", SHORT)
        urgent, other = queue(store, "busy", SHORT, priority=1), queue(store, "other", SHORT)
        for job_id in (long, plain, urgent, other):
            celery.send_task("chainplan.run_job", [job_id], headers={"job_id": job_id}, ignore_result=True)
        with Worker(settings, concurrency=2), celery.connection_for_read() as connection:
            reaches(store, other, "succeeded")
            eventually(lambda: not connection.default_channel.client.llen(QUEUE), "every message to be used up")
            reaches(store, long, "running")
            reaches(store, urgent, "queued")
            stop_job(store, long)
            last, second = reaches(store, plain, "succeeded"), reaches(store, urgent, "succeeded")
        assert second.finished_at <= last.started_at


def test_an_embedded_server_takes_turns(embedded_server):
    api = embedded_server.api
    with closing(JobStore(embedded_server.settings)) as store:
        long = api.start_long_job()
        plain, urgent, other = api.submit(), api.submit(priority=1), queue(store, "other", SHORT)
        api.stop(long)
        starts = [reaches(store, job_id, "succeeded").started_at for job_id in (other, urgent, plain)]
    assert starts == sorted(starts)

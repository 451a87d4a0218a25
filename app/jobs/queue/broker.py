"""Telling Celery workers of jobs.

There is a message for each job that could start. It carries that job's id, but the worker that gets it runs whichever
job's turn it is, so the order of messages does not matter.
"""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

import redis
from celery import Celery
from celery.loaders.app import AppLoader

from app.jobs.queue.sweeper import Sweeper
from app.jobs.queue.transport import broker_settings
from app.jobs.queue.turns import first_queued, startable
from app.jobs.store import JobStore
from app.runtime.outage import OUTAGES, Outage
from app.runtime.redis_clients import confirm_primary, primary_client

QUEUE = "chainplan"
TASK = "chainplan.run_job"
MOST_AT_ONCE = 200
"""Messages that one sweep sends again. Several processes may sweep at the same moment."""


def create_celery(url: str) -> Celery:
    # Given a loader's name instead of its class, Celery imports it with the current folder on sys.path.
    celery = Celery("chainplan", loader=AppLoader, fixups=[], set_as_current=False)
    celery.conf.update(
        **broker_settings(url),
        task_default_queue=QUEUE,
        task_ignore_result=True,
        # Leases recover jobs. Were it acknowledged late, a long job's message would be delivered again every hour.
        task_acks_late=False,
        worker_prefetch_multiplier=1,
        worker_disable_prefetch=True,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
    )
    return celery


class Broker:
    """The Dispatcher of distributed mode."""

    def __init__(self, store: JobStore, url: str) -> None:
        self.celery = create_celery(url)
        self._store = store
        self._redis = primary_client(url)
        self._outage = Outage("reach the job queue in Redis")
        self._sender = ThreadPoolExecutor(1, thread_name_prefix="broker")
        self._sweeper = Sweeper(store, self.announce, partial(self._unannounced, store.settings.sweep_seconds))

    def start(self) -> None:
        self._sweeper.start()

    def stop(self) -> None:
        self._sweeper.stop()
        self._sender.shutdown()
        self.celery.close()
        self._redis.close()

    def announce(self, job_id: str) -> None:
        self._sender.submit(self._send, job_id)

    def obstacle(self) -> str | None:
        """None even while Redis is down: jobs are still accepted, and are announced when it is back."""
        return None

    def job_left(self) -> None:
        """Under a cap this may have made room for a job whose message a worker has already used up."""
        if self._store.settings.max_running_jobs:
            self._sender.submit(self._send_missing)

    def _send_missing(self) -> None:
        with suppress(*OUTAGES):
            for job_id in self._unannounced(0):
                self._send(job_id)

    def _unannounced(self, seconds: float) -> list[str]:
        """As many jobs as could start but lack a message, of those that have been queued for `seconds`."""
        counts = startable(self._store)
        try:
            confirm_primary(self._redis)
            missing = min(sum(counts.values()) - self._redis.llen(QUEUE), MOST_AT_ONCE) if counts else 0
            if missing <= 0:
                return []
            messages: Any = self._redis.lrange(QUEUE, 0, -1)
        except redis.RedisError as error:
            self._outage.failed(error)
            return []
        named = {json.loads(message)["headers"].get("job_id") for message in messages}
        jobs = (job for workspace, most in counts.items() for job in first_queued(self._store, workspace, most).items())
        return list(islice((job_id for job_id, waited in jobs if waited >= seconds and job_id not in named), missing))

    def _send(self, job_id: str) -> None:
        if self._outage.pausing:
            return
        try:
            with self.celery.connection_for_write(transport_options={"max_retries": 0}) as connection:
                self.celery.send_task(
                    TASK, [job_id], headers={"job_id": job_id}, connection=connection, retry=False, ignore_result=True
                )
            self._outage.over()
        except Exception as error:
            # Of any kind, since nobody looks at the sender's futures.
            self._outage.failed(error)

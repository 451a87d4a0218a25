"""Telling Celery workers of jobs. A message carries a job's id and nothing else."""

import json
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import redis
from celery import Celery
from celery.loaders.app import AppLoader
from sqlalchemy import select

from app.jobs.models import JobRow
from app.jobs.queue.sweeper import Sweeper
from app.jobs.queue.transport import broker_settings
from app.jobs.store import JobStore
from app.runtime.outage import Outage
from app.runtime.redis_clients import confirm_primary, primary_client
from app.storage.tables import DatabaseClock

QUEUE = "chainplan"
TASK = "chainplan.run_job"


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
        self._sweeper = Sweeper(store, self.announce, self.unannounced)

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

    def unannounced(self) -> list[str]:
        """Jobs that have been queued for a while and have no message waiting."""
        overdue = JobRow.queued_since < DatabaseClock() - self._store.settings.sweep_seconds
        with self._store.read() as session:
            query = select(JobRow.id, overdue).where(JobRow.status == "queued").order_by(JobRow.id)
            queued = session.execute(query).all()
        try:
            confirm_primary(self._redis)
            # Counting first spares reading a long backlog at every sweep. A stale message hides a lost one only until
            # a worker takes it.
            if not queued or self._redis.llen(QUEUE) >= len(queued):
                return []
            messages: Any = self._redis.lrange(QUEUE, 0, -1)
        except redis.RedisError as error:
            self._outage.failed(error)
            return []
        waiting = {json.loads(message)["headers"].get("job_id") for message in messages}
        return [job_id for job_id, is_overdue in queued if is_overdue and job_id not in waiting]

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

"""A Celery worker."""

import logging
import signal
import sys
import threading
import time
from contextlib import ExitStack, closing
from queue import SimpleQueue
from typing import Any

from celery import bootsteps, signals
from celery.worker.state import reserved_requests

from app.chains.agents.scheduler import AgentScheduler
from app.jobs.queue.broker import TASK, Broker
from app.jobs.store import JobStore
from app.problems.garbage import settle_collector
from app.runtime.errors import SetupError
from app.runtime.logs import log_to_stderr
from app.runtime.outage import OUTAGES, Outage, cause_of
from app.settings import Settings
from app.storage.migrate import is_current
from worker.background import BackgroundCompiler
from worker.monitoring.health import Health
from worker.monitoring.server import monitored
from worker.runner import Runner
from worker.supervisor import SolverDied

log = logging.getLogger(__name__)

TICK_SECONDS = 0.25
BUSY_TICK_SECONDS = 0.02


def run_worker(settings: Settings, concurrency: int = 1) -> None:
    """Solve up to `concurrency` jobs at once, until SIGTERM or Ctrl-C hands them back."""
    if not settings.redis_url:
        raise SetupError("a worker needs CHAINPLAN_REDIS_URL; without Redis, `chainplan serve` runs jobs itself")
    log_to_stderr(format=settings.log_format)
    if not settings.database_url:
        log.warning("CHAINPLAN_DATABASE_URL is not set: this worker sees only the jobs in %s", settings.data_dir)
    # Until Celery sets its own handler. As a container's first process, this one would otherwise ignore the signal.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(0))
    shutdown = threading.Event()
    with ExitStack() as stack:
        store = JobStore(settings)
        stack.callback(store.close)
        health = stack.enter_context(closing(Health(store, settings.redis_url)))
        if settings.worker_listen:
            stack.enter_context(monitored(settings.worker_listen, health, concurrency))
        _wait_for_schema(store)
        broker = Broker(store, settings.redis_url)
        compiler = stack.enter_context(closing(BackgroundCompiler()))
        runners = [Runner(store, broker.announce, shutdown, compiler) for _ in range(concurrency)]
        for runner in runners:
            _start(stack, runner)
        agents = AgentScheduler(store, broker.announce)
        for part in (broker, agents):
            part.start()
            stack.callback(part.stop)
        stack.callback(shutdown.set)
        _consume(broker, agents, runners, shutdown, health)


def _wait_for_schema(store: JobStore) -> None:
    outage = Outage("use the database")
    while True:
        try:
            if is_current(store):
                return
            outage.failed("its schema is not this release's; run `chainplan migrate`")
        except OUTAGES as error:
            outage.failed(cause_of(error))
        time.sleep(1)


def _start(stack: ExitStack, runner: Runner) -> None:
    try:
        stack.enter_context(runner.solver)
        runner.wait_started()
    except SolverDied as death:
        raise SetupError(str(death)) from None


def _ticking(health: Health) -> type:
    class Ticking(bootsteps.StartStopStep):
        """Celery starts and stops its steps with each connection, and drops the timers of one that is lost."""

        requires = ("celery.worker.consumer.tasks:Tasks",)
        timer: Any = None

        def start(self, consumer: Any) -> None:
            health.tick()
            self.timer = consumer.timer.call_repeatedly(TICK_SECONDS, health.tick)

        def stop(self, consumer: Any) -> None:
            if self.timer:
                self.timer.cancel()
            health.disconnected()

        shutdown = stop

    return Ticking


def _consume(
    broker: Broker, agents: AgentScheduler, runners: list[Runner], shutdown: threading.Event, health: Health
) -> None:
    idle: SimpleQueue[Runner] = SimpleQueue()
    for runner in runners:
        idle.put(runner)

    @broker.celery.task(name=TASK, shared=False)
    def run_job(job_id: str) -> None:
        runner = idle.get()
        try:
            if runner.run_next():
                broker.job_left()
                agents.wake()
        except OUTAGES as error:
            log.warning("the next job is left to the sweeper: %s", cause_of(error))
        finally:
            idle.put(runner)

    @signals.task_received.connect(weak=False)
    def stay_awake(sender: Any, request: Any, **details: Any) -> None:
        """A pool thread that finishes does not wake Celery's event loop, which would fetch the next job late."""

        def tick() -> None:
            if request in reserved_requests:
                sender.timer.call_after(BUSY_TICK_SECONDS, tick)

        sender.timer.call_after(BUSY_TICK_SECONDS, tick)

    @signals.setup_logging.connect(weak=False)
    def keep_our_logging(**details: Any) -> None:
        """That this signal has a receiver is what keeps Celery from setting up its own."""

    @signals.worker_shutting_down.connect(weak=False)
    def hand_jobs_back(**details: Any) -> None:
        shutdown.set()

    @signals.worker_ready.connect(weak=False)
    def say_ready(**details: Any) -> None:
        settle_collector()
        log.info("ready for jobs")

    broker.celery.steps["consumer"].add(_ticking(health))
    # Threads are enough, since each solve has a process of its own, and no connection pool crosses a fork.
    worker = broker.celery.Worker(
        pool_cls="threads",
        concurrency=len(runners),
        quiet=True,
        redirect_stdouts=False,
        without_mingle=True,
        without_gossip=True,
        without_heartbeat=True,
    )
    worker.start()
    if not shutdown.is_set():
        raise SetupError("the worker stopped on an error; its log has the cause")

"""Prometheus metrics. Those of jobs come from the database, so every API process reports the same."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import get_args

from prometheus_client import CollectorRegistry, Gauge, Metric, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString
from sqlalchemy import func, select

from app.access.seats import Seats
from app.jobs.models import JobRow
from app.jobs.queue.tallies import BUCKETS, TallyRow
from app.jobs.schemas import Status
from app.problems.registry import PROBLEMS
from app.runtime.outage import OUTAGES
from app.storage.database import Database
from app.storage.tables import DatabaseClock
from app.webhooks.models import WebhookRow


def create_registry(database: Database, seats: Seats) -> CollectorRegistry:
    registry = CollectorRegistry()
    registry.register(JobCollector(database))
    ProcessCollector(registry=registry)
    followers = Gauge("chainplan_followers", "Open event streams and held replies.", registry=registry)
    followers.set_function(lambda: sum(list(seats.taken.values())))
    return registry


class JobCollector(Collector):
    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> Iterator[Metric]:
        longest_wait = select(DatabaseClock() - func.min(JobRow.queued_since)).where(JobRow.status == "queued")
        try:
            with self._database.read() as session:
                counts = dict(session.execute(select(JobRow.status, func.count()).group_by(JobRow.status)).all())
                waited, tallies = session.scalar(longest_wait) or 0.0, session.scalars(select(TallyRow)).all()
                webhooks = session.scalar(select(func.count()).where(WebhookRow.due_at.is_not(None))) or 0
        except OUTAGES:
            counts = None
        yield GaugeMetricFamily("chainplan_database_up", "Whether the database answers.", counts is not None)
        if counts is None:
            return
        jobs = GaugeMetricFamily("chainplan_jobs", "Stored jobs.", labels=["status"])
        for status in get_args(Status):
            jobs.add_metric([status], counts.get(status, 0))
        yield jobs
        yield GaugeMetricFamily("chainplan_queue_depth", "Queued jobs.", counts.get("queued", 0))
        yield GaugeMetricFamily("chainplan_oldest_queued_seconds", "The longest wait of a queued job.", waited)
        yield GaugeMetricFamily("chainplan_webhooks_waiting", "Webhooks in the outbox.", webhooks)
        yield _outcomes(tallies)
        yield _histogram(tallies, "wait", "From a job's submission to its first start.")
        yield _histogram(tallies, "run", "From a job's first start to its end.")


def _outcomes(tallies: Sequence[TallyRow]) -> Metric:
    ended = CounterMetricFamily("chainplan_jobs_ended", "Jobs that have ended.", labels=["kind", "status", "outcome"])
    counts = Counter[tuple[str, str, str]]()
    for row in tallies:
        counts[row.kind, row.status, row.outcome] += row.jobs
    for labels, count in counts.items():
        ended.add_metric(labels, count)
    return ended


def _histogram(tallies: Sequence[TallyRow], span: str, meaning: str) -> Metric:
    histogram = HistogramMetricFamily(f"chainplan_job_{span}_seconds", meaning, labels=["kind"])
    for kind in PROBLEMS:
        counts, rows = [0] * len(BUCKETS), [row for row in tallies if row.kind == kind]
        for row in rows:
            counts[getattr(row, f"{span}_bucket")] += row.jobs
        buckets = list(zip(map(floatToGoString, BUCKETS), accumulate(counts), strict=True))
        histogram.add_metric([kind], buckets, sum(getattr(row, f"{span}_seconds") for row in rows))
    return histogram

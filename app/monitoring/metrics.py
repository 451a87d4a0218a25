"""Prometheus metrics. Those of jobs come from the database, so every API process reports the same."""

import time
from collections.abc import Iterator
from http import HTTPMethod
from typing import get_args

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy import func, select
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.database import OUTAGES, Database
from app.events.feed import Feed
from app.jobs.models import JobRow
from app.jobs.schemas import Status
from app.tables import DatabaseClock


def create_registry(database: Database, feed: Feed) -> CollectorRegistry:
    registry = CollectorRegistry()
    registry.register(JobCollector(database))
    ProcessCollector(registry=registry)
    followers = Gauge("chainplan_followers", "Open event streams and held replies.", registry=registry)
    followers.set_function(lambda: feed.readers)
    return registry


class JobCollector(Collector):
    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> Iterator[GaugeMetricFamily]:
        longest_wait = select(DatabaseClock() - func.min(JobRow.queued_since)).where(JobRow.status == "queued")
        try:
            with self._database.read() as session:
                counts = dict(session.execute(select(JobRow.status, func.count()).group_by(JobRow.status)).all())
                waited = session.scalar(longest_wait) or 0.0
        except OUTAGES:
            counts = None
        yield GaugeMetricFamily("chainplan_database_up", "Whether the database answers.", counts is not None)
        if counts is None:
            return
        jobs = GaugeMetricFamily("chainplan_jobs", "Stored jobs.", labels=["status"])
        for status in get_args(Status):
            jobs.add_metric([status], counts.get(status, 0))
        yield jobs
        yield GaugeMetricFamily("chainplan_oldest_queued_seconds", "The longest wait of a queued job.", waited)


class RequestMetrics:
    """ASGI middleware."""

    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self._app = app
        labels = ["method", "route"]
        self._count = Counter("chainplan_http_requests", "Requests answered.", [*labels, "status"], registry=registry)
        self._seconds = Histogram("chainplan_http_seconds", "Time to the start of a reply.", labels, registry=registry)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started, answered = time.monotonic(), False

        async def measured(message: Message) -> None:
            nonlocal answered
            if message["type"] == "http.response.start":
                answered = True
                self._record(scope, message["status"], time.monotonic() - started)
            await send(message)

        try:
            await self._app(scope, receive, measured)
        except Exception:
            if scope["type"] == "http" and not answered:
                self._record(scope, 500, time.monotonic() - started)
            raise

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
        route = getattr(scope.get("route"), "path", "other")
        self._count.labels(method, route, status).inc()
        self._seconds.labels(method, route).observe(seconds)

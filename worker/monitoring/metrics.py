"""Prometheus metrics of one worker."""

from prometheus_client import CollectorRegistry, Counter, Gauge, ProcessCollector

from worker.monitoring.health import Health

BUSY = Gauge("chainplan_worker_busy_slots", "Slots that have a job.", registry=None)
ATTEMPTS = Counter("chainplan_worker_attempts", "Attempts, by how they left their job.", ["result"], registry=None)
SECONDS = Counter("chainplan_worker_attempt_seconds", "Time spent on attempts that have ended.", registry=None)

RESULTS = ("succeeded", "failed", "cancelled", "queued", "lost")


def create_registry(health: Health, slots: int) -> CollectorRegistry:
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    for metric in (BUSY, ATTEMPTS, SECONDS):
        registry.register(metric)
    for result in RESULTS:
        ATTEMPTS.labels(result)
    Gauge("chainplan_worker_slots", "Jobs that it can run at once.", registry=registry).set(slots)
    database = Gauge("chainplan_worker_database_up", "Whether it can use the database.", registry=registry)
    database.set_function(lambda: health.database() is None)
    queue = Gauge("chainplan_worker_queue_up", "Whether it is connected to the queue in Redis.", registry=registry)
    queue.set_function(lambda: health.queue() is None)
    return registry

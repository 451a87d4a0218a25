"""Reading a job's documents in the solver process."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from pydantic_core import from_json

from app.jobs.plans.compression import expanded
from app.problems.garbage import collector_paused
from app.runtime.limits import MEGABYTE
from worker.messages import Order
from worker.solvers.engine import Subject

LARGE_BYTES = 2 * MEGABYTE


class Intake:
    def __init__(self) -> None:
        self._ahead: tuple[bytes, Subject] | None = None

    def read_ahead(self, instance: bytes) -> Subject:
        """The next order need not read the same instance again."""
        self._ahead = instance, self._read(instance)
        return self._ahead[1]

    def subject_of(self, order: Order) -> Subject:
        with collector_paused():
            subject = self._read(order.instance).starting_from(from_json(expanded(plan)) for plan in order.starts)
            if _is_large(order):
                # Or the collector would walk every row again and again, for as long as the search runs.
                gc.freeze()
        return subject

    @collector_paused()
    def _read(self, instance: bytes) -> Subject:
        ahead, self._ahead = self._ahead, None
        return ahead[1] if ahead and ahead[0] == instance else Subject.of(from_json(instance))


@contextmanager
def tidied(order: Order) -> Iterator[None]:
    """What a large job leaves in cycles is freed at its end, since the next would freeze it."""
    try:
        yield
    finally:
        if _is_large(order):
            gc.unfreeze()
            gc.collect()


def _is_large(order: Order) -> bool:
    return len(order.instance) >= LARGE_BYTES

"""Relief from the cycle collector."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """For code that makes many rows and no cycles, where the collector would rescan the whole heap again and again."""
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def collect_rarely() -> None:
    """For a process that is starting. By default a fifth of the time of its imports goes to full collections."""
    gc.set_threshold(5000, 10, 100)


def settle_collector() -> None:
    """For a process that has started. A full collection holds every request up, so make them shorter and rare."""
    gc.freeze()
    collect_rarely()

"""The solver process: loads the kernels that are on disk, then compiles and solves as its supervisor asks."""

import ctypes
import gc
import logging
import os
import signal
import sys
import threading
import time
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any

from app.jobs.plans.packed import PackedPlan, PackedResult
from app.problems.garbage import collector_paused
from app.problems.results import Generation, Result
from app.runtime.logs import log_to_stderr
from worker.messages import (
    Checkpoint,
    Compiling,
    Generations,
    Needs,
    Order,
    Prepare,
    Prepared,
    Raised,
    Report,
    Solved,
    Started,
)

if TYPE_CHECKING:
    from worker.intake import Intake
    from worker.solvers.kernel_sets import KernelSets

log = logging.getLogger("worker.child")

BATCH_SECONDS = 0.02
_PR_SET_PDEATHSIG = 1
_BELOW_THE_SERVICE = 5
"""Where cores are short, replies and leases come before the search."""

Orders = SimpleQueue[tuple[Order | Prepare, threading.Event]]


class Reporter:
    """The solver's Listener. It sends generations in batches, and everything in the order it happened."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._generations: SimpleQueue[str] = SimpleQueue()
        self._waiting = threading.Event()
        self._sending = threading.Lock()
        self._latest: tuple[object, PackedPlan] | None = None
        threading.Thread(target=self._send_batches, name="generations", daemon=True).start()

    def generation(self, event: Generation) -> None:
        self._generations.put(event.model_dump_json())
        if not self._waiting.is_set():
            self._waiting.set()

    def checkpoint(self, result: Result) -> None:
        self.send(Checkpoint(self._packed(result)))

    def solved(self, result: Result) -> None:
        packed, self._latest = self._packed(result), None
        self.send(Solved(packed))

    def _packed(self, result: Result) -> PackedResult:
        """A plan is encoded once, however often its bound is raised."""
        if self._latest is None or self._latest[0] is not result.plan:
            self._latest = result.plan, PackedPlan.of(result.plan)
        return PackedResult.of(result, self._latest[1])

    def send(self, *reports: Report) -> None:
        with self._sending:
            if count := self._generations.qsize():
                reports = (Generations([self._generations.get() for _ in range(count)]), *reports)
            try:
                for report in reports:
                    self._connection.send(report)
            except OSError:
                os._exit(0)

    def _send_batches(self) -> None:
        while self._waiting.wait():
            self._waiting.clear()
            self.send()
            time.sleep(BATCH_SECONDS)


def main(descriptor: int, log_format: Any) -> None:
    os.nice(_BELOW_THE_SERVICE)
    _die_with_parent()
    log_to_stderr(logging.WARNING, log_format)
    connection, orders = Connection(descriptor), Orders()
    threading.Thread(target=_receive, args=(connection, orders), name="orders", daemon=True).start()
    reporter = Reporter(connection)

    with collector_paused():
        from worker.intake import Intake, tidied
        from worker.solvers import engine, kernel_sets

        kernels, intake = kernel_sets.KernelSets(), Intake()
        kernels.load_cached()
        gc.freeze()
    reporter.send(Started(len(kernels.missing)))
    while True:
        order, stop = orders.get()
        try:
            if isinstance(order, Prepare):
                _prepare(kernels, intake, order.needs, reporter)
                reporter.send(Prepared(len(kernels.missing)))
            else:
                with tidied(order):
                    reporter.solved(
                        engine.search(intake.subject_of(order), order.options, reporter, stop, order.started)
                    )
        except Exception as error:
            log.exception("the solver raised an error")
            reporter.send(Raised("it ran out of memory" if isinstance(error, MemoryError) else _described(error)))


def _prepare(kernels: "KernelSets", intake: "Intake", needs: Needs | None, reporter: Reporter) -> None:
    from worker.solvers.kernel_sets import sets_for, sole_compiler

    kernels.load_cached()
    if needs is None:
        # With no lock: the background compiler is stopped at any moment, and no job may wait for it.
        for name in list(kernels.missing):
            kernels.compile(name)
    elif kernels.missing:
        needed = sets_for(intake.read_ahead(needs.instance), needs.options)
        lacking = [name for name in needed if name in kernels.missing]
        if lacking:
            reporter.send(Compiling())
        for name in lacking:
            with sole_compiler(name):
                kernels.compile(name)


def _described(error: Exception) -> str:
    return f"{type(error).__name__}: {error}"[:1000]


def _receive(connection: Connection, orders: Orders) -> None:
    stop = threading.Event()
    try:
        while True:
            command = connection.recv()
            if isinstance(command, Order | Prepare):
                stop = threading.Event()
                orders.put((command, stop))
            else:
                stop.set()
    finally:
        os._exit(0)


def _die_with_parent() -> None:
    """The end of the connection ends this process too, but not while native code holds the interpreter's lock."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    # A service manager signals every process at once, and the supervisor needs this one to hand over its best plan.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])

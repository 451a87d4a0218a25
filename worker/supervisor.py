"""Solving in a child process, which is kept warm between solves and killed if it overruns. Needs no database."""

import math
import threading
import time
from collections.abc import Callable
from typing import Self

from pydantic_core import to_json

from app.jobs.plans.packed import PackedResult
from app.problems.results import Generation, Result, StopReason
from worker.link import Link
from worker.messages import (
    Checkpoint,
    Compiling,
    Exited,
    Generations,
    Needs,
    Order,
    Prepare,
    Prepared,
    Raised,
    Solved,
    Stop,
)
from worker.salvage import salvage
from worker.solvers.task import Task

POLL_SECONDS = 0.02
GRACE_SECONDS = 1.2
"""A job must end within 2 s of a stop or its time limit. The rest of that goes to noticing and to saving the result."""
GRACE_SHARE = 0.03


class SolverError(RuntimeError):
    """The solver raised an exception."""


class SolverDied(SolverError):
    """The solver's process ended, and not at its supervisor's hand."""


class SolverProcess:
    """For one thread at a time."""

    def __init__(self, megabytes: float = math.inf) -> None:
        """A solve that adds more than `megabytes` to the process fails."""
        self._megabytes = megabytes
        self._link: Link | None = None

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def pid(self) -> int | None:
        return self._link.pid if self._link else None

    @property
    def lacks_kernels(self) -> bool:
        return self._link is None or self._link.missing != 0

    def start(self) -> Link:
        """Start the process, unless it is running. It loads the kernels that are on disk."""
        if self._link is None or (self._link.started and not self._link.alive):
            self._link = Link()
        return self._link

    def close(self) -> None:
        link, self._link = self._link, None
        if link:
            link.close()

    def wait_started(self, stopping: Callable[[], bool] = lambda: False) -> bool:
        """False if `stopping` comes first."""
        link = self.start()
        while not link.started:
            if isinstance(report := link.receive(POLL_SECONDS), Exited):
                self.close()
                raise SolverDied(f"{report.cause} while starting")
            if stopping():
                break
        return link.started

    def wait_ready(
        self,
        needs: Needs | None = None,
        stopping: Callable[[], bool] = lambda: False,
        on_compiling: Callable[[], None] = lambda: None,
    ) -> bool:
        """Have the kernels for `needs` compiled, or else all. False if `stopping` comes first."""
        if not self.wait_started(stopping):
            return False
        if not self.lacks_kernels:
            return True
        link, ready = self.start(), False
        link.send(Prepare(needs))
        try:
            while not ready and not stopping():
                match link.receive(POLL_SECONDS):
                    case Compiling():
                        on_compiling()
                    case Prepared():
                        ready = True
                    case Raised(error):
                        raise SolverError(f"the solver failed: {error}")
                    case Exited(cause):
                        raise SolverDied(f"{cause} while compiling its kernels")
        finally:
            # The compiler cannot be interrupted. The kernels that it has finished are on disk.
            if not ready:
                self.close()
        return ready

    def run(
        self,
        task: Task,
        on_generation: Callable[[Generation], None] = lambda event: None,
        stop: threading.Event | None = None,
    ) -> Result:
        """Solve a task. Its clock starts once its kernels are compiled. Setting `stop` keeps the best plan so far."""

        def on_generations(encoded: list[str]) -> None:
            for text in encoded:
                on_generation(Generation.model_validate_json(text))

        stop = stop or threading.Event()
        instance, starts = to_json(task.instance), [to_json(plan) for plan in task.starts]
        ready = self.wait_ready(Needs(instance, task.options), stop.is_set)
        order = Order(instance, task.options, starts, time.monotonic() - task.spent)
        if not ready:
            return salvage(order, None, "stopped").unpacked()
        return self.solve(order, on_generations, lambda result: None, stop.is_set).unpacked()

    def solve(
        self,
        order: Order,
        on_generations: Callable[[list[str]], None],
        on_checkpoint: Callable[[PackedResult], None],
        stopping: Callable[[], bool],
    ) -> PackedResult:
        """As `run`, with nothing parsed on this side. Call `wait_ready` first. The callbacks must not block."""
        link = self.start()
        link.send(order)
        watchdog = _Watchdog(link, order, stopping)
        checkpoint = None
        try:
            while True:
                watchdog.check()
                if link.growth > self._megabytes:
                    limit = f"{self._megabytes:,} MB (CHAINPLAN_SOLVER_MEMORY_MB)"
                    raise SolverError(f"the solver failed: it ran out of memory, of which a job may take {limit}")
                match link.receive(POLL_SECONDS):
                    case Generations(encoded):
                        on_generations(encoded)
                    case Checkpoint(result):
                        on_checkpoint(checkpoint := result)
                    case Solved(result):
                        return result
                    case Raised(error):
                        raise SolverError(f"the solver failed: {error}")
                    case Exited() if watchdog.killed:
                        return salvage(order, checkpoint, watchdog.reason)
                    case Exited(cause):
                        raise SolverDied(cause)
        except BaseException:
            self.close()
            raise
        finally:
            # What one job leaves behind must not count much against the next.
            if watchdog.killed or link.growth > self._megabytes / 4:
                self.close()


class _Watchdog:
    """Passes a stop on to the solver, and kills it if it then lingers or overruns its time limit."""

    def __init__(self, link: Link, order: Order, stopping: Callable[[], bool]) -> None:
        self.reason: StopReason = "time_limit"
        self.killed = False
        self._link = link
        self._stopping = stopping
        limit = order.options.time_limit
        self._deadline = order.started + limit + max(GRACE_SECONDS, GRACE_SHARE * limit)

    def check(self) -> None:
        if self.killed:
            return
        if self.reason != "stopped" and self._stopping():
            self.reason = "stopped"
            self._deadline = min(self._deadline, time.monotonic() + GRACE_SECONDS)
            self._link.send(Stop())
        if time.monotonic() >= self._deadline:
            self.killed = True
            self._link.kill()

"""The progress of a solve, on stderr."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table

from app.problems.results import Generation
from chainplan.cli.text import amount, say, table

QUIET_SECONDS = 4.0
"""A shorter wait for the solver is not worth a note: kernels that are on disk load sooner than this."""


class Progress(ABC):
    def __init__(self, console: Console) -> None:
        self._console = console

    def note(self, *lines: str) -> None:
        for line in lines:
            say(self._console, line)

    def running(self) -> None:  # noqa: B027
        """The clock of the solve has started."""

    @abstractmethod
    def generation(self, event: Generation) -> None: ...

    @abstractmethod
    def close(self) -> None: ...


class PlainProgress(Progress):
    """Lines sparse enough for a log: each stage's first and last generation, and a few in between."""

    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self._stages: set[str] = set()
        self._unprinted: dict[str, Generation] = {}
        self._next_line = 0.0

    def generation(self, event: Generation) -> None:
        self._unprinted[event.stage] = event
        if event.stage not in self._stages or event.seconds >= self._next_line:
            self._stages.add(event.stage)
            self._next_line = event.seconds + max(2.0, event.seconds / 10)
            self._print_latest()

    def close(self) -> None:
        self._print_latest()

    def _print_latest(self) -> None:
        for event in self._unprinted.values():
            line = f"{event.seconds:6.1f} s  {event.stage}  generation {event.generation:,}  best {amount(event.best)}"
            self.note(line if event.bound is None else f"{line}  bound {amount(event.bound)}")
        self._unprinted.clear()


class LiveProgress(Progress):
    """A row for each stage and a bar for the time limit, redrawn in place."""

    def __init__(self, console: Console, time_limit: float) -> None:
        super().__init__(console)
        self._time_limit = time_limit
        self._started = time.monotonic()
        self._stages: dict[str, Generation] = {}
        self._live = Live(console=console, get_renderable=self._draw, transient=True, redirect_stdout=False)

    def running(self) -> None:
        self._started = time.monotonic()
        self._live.start(refresh=True)

    def generation(self, event: Generation) -> None:
        # A new dict each time, because Rich draws from a thread of its own.
        self._stages = {**self._stages, event.stage: event}

    def close(self) -> None:
        self._live.stop()

    def _draw(self) -> RenderableType:
        elapsed = time.monotonic() - self._started
        clock = Table.grid(padding=(0, 2))
        clock.add_row(
            ProgressBar(self._time_limit, elapsed, width=24),
            f"{elapsed:.0f} of at most {self._time_limit:g} s",
            "Ctrl-C keeps the best plan",
        )
        rows = [
            [event.stage, f"{event.generation:,}", amount(event.best), amount(event.mean), amount(event.bound)]
            for event in self._stages.values()
        ]
        return Group(table(["Stage", "Generation", "Best", "Mean", "Bound"], rows), clock) if rows else clock


@contextmanager
def show_progress(console: Console, time_limit: float) -> Iterator[Progress]:
    progress = LiveProgress(console, time_limit) if console.is_interactive else PlainProgress(console)
    try:
        yield progress
    finally:
        progress.close()

"""Making the solvers' sets of kernels ready in this process: from disk if they are there, and else by compiling."""

import fcntl
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from numba.core import event

from app.problems.options import Options
from worker.solvers.compiled import cache_folder
from worker.solvers.engine import Subject
from worker.solvers.registry import SOLVERS


class KernelSets:
    def __init__(self) -> None:
        self.missing: dict[str, Callable[[], None]] = {
            f"{kind}.{name}": warm_up for kind, solver in SOLVERS.items() for name, warm_up in solver.KERNELS.items()
        }

    def load_cached(self) -> None:
        for name in list(self.missing):
            with suppress(_NotCached), event.install_listener("numba:compile", _Veto()):
                self.compile(name)

    def compile(self, name: str) -> None:
        self.missing[name]()
        del self.missing[name]


def sets_for(subject: Subject, options: Options) -> list[str]:
    kind = subject.problem.kind
    return [f"{kind}.{name}" for name in SOLVERS[kind].kernels_for(subject.instance, options.method)]


@contextmanager
def sole_compiler(name: str) -> Iterator[None]:
    """Of the processes that need a set at once, one compiles it, and the others then find it on disk."""
    with ExitStack() as stack:
        # Without the lock, work is done twice and nothing worse.
        with suppress(OSError):
            fcntl.flock(stack.enter_context((cache_folder() / f"{name}.lock").open("a")), fcntl.LOCK_EX)
        yield


class _NotCached(Exception):
    pass


class _Veto(event.Listener):
    """Numba announces a compilation only after it has looked in the cache."""

    def on_start(self, compilation: event.Event) -> None:
        raise _NotCached

    def on_end(self, compilation: event.Event) -> None:
        pass

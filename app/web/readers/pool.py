"""Running a service function on a thread if its input is small, and in a reader process if not."""

import asyncio
import logging
import os
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Pipe
from typing import Any, ParamSpec, TypeVar

from fastapi.concurrency import run_in_threadpool

from app.runtime.errors import TooLarge, Unavailable

log = logging.getLogger(__name__)

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

PROCESSES = 2
SMALL_BYTES = 256 * 1024


def out_of_memory(megabytes: int) -> TooLarge:
    return TooLarge(f"reading this takes more than {megabytes:,} MB of memory (CHAINPLAN_READER_MEMORY_MB)")


class Readers:
    """They start when first needed, and end with this process."""

    def __init__(self, megabytes: int) -> None:
        self._megabytes = megabytes
        self._idle: list[_Reader] = []
        self._turns = asyncio.Semaphore(PROCESSES)

    async def run(
        self, size: float, function: Callable[Arguments, Value], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Value:
        """`size` is the bytes that the function will parse. It and its arguments must be picklable."""
        if size < SMALL_BYTES:
            return await run_in_threadpool(function, *args, **kwargs)
        async with self._turns:
            return await run_in_threadpool(self._call, (function, args, kwargs))

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def _call(self, call: Any) -> Any:
        reader = self._living()
        try:
            reader.connection.send(call)
            value, error = reader.connection.recv()
        except (EOFError, OSError):
            # Native code aborts when it is refused memory.
            if (status := reader.close()) == -signal.SIGABRT:
                raise out_of_memory(self._megabytes) from None
            log.warning("a reader process ended with status %d", status)
            raise Unavailable("the process that read this request has ended; try again") from None
        self._idle.append(reader)
        if error:
            raise error
        return value

    def _living(self) -> "_Reader":
        with suppress(IndexError):
            while (reader := self._idle.pop()).process.poll() is not None:
                reader.close()
            return reader
        return _Reader(self._megabytes)


class _Reader:
    def __init__(self, megabytes: int) -> None:
        self.connection, theirs = Pipe()
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "app.web.readers.child", str(theirs.fileno()), str(megabytes)],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                process_group=0,
            )

    def close(self) -> int:
        self.connection.close()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(1)
        self.process.kill()
        return self.process.wait()

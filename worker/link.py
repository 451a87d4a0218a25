"""One solver process and the connection to it. No call waits for the process to listen."""

import mmap
import signal
import subprocess
import sys
import threading
from concurrent.futures import Future
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from queue import Empty, Queue, SimpleQueue

from app.runtime.limits import MEGABYTE
from app.runtime.logs import format_in_use
from worker.kernel_cache import solver_environment
from worker.messages import Command, Exited, Prepared, Report, Started

_STDERR = 2


class Link:
    def __init__(self) -> None:
        self.missing: int | None = None
        """The sets of kernels that the process has not loaded. None until it has started."""
        self._idle_megabytes = 0.0
        # Not a SimpleQueue, whose `get` waits for ever if a signal or a busy machine holds it past its timeout.
        self._reports: Queue[Report] = Queue()
        self._commands: SimpleQueue[Command | None] = SimpleQueue()
        started: Future[subprocess.Popen[bytes]] = Future()
        threading.Thread(target=self._host, args=(started,), name="solver reports", daemon=True).start()
        self._process = started.result()

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def started(self) -> bool:
        return self.missing is not None

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    @property
    def growth(self) -> float:
        """Megabytes in use beyond those it had when it last loaded kernels. 0 where there is no /proc."""
        return _resident_megabytes(self.pid) - self._idle_megabytes

    def send(self, command: Command) -> None:
        self._commands.put(command)

    def receive(self, timeout: float) -> Report | None:
        try:
            return self._reports.get(timeout=timeout)
        except Empty:
            return None

    def signal(self, number: int) -> None:
        self._process.send_signal(number)

    def kill(self) -> None:
        """What the process has sent can still be received, up to an Exited."""
        self._process.kill()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()

    def _host(self, started: Future[subprocess.Popen[bytes]]) -> None:
        """Linux kills the child when the thread that started it ends, so this thread starts it and outlives it."""
        try:
            connection, process = _spawn()
        except OSError as error:
            started.set_exception(error)
            return
        started.set_result(process)
        sender = threading.Thread(target=self._send_all, args=(connection,), name="solver commands", daemon=True)
        sender.start()
        try:
            with suppress(EOFError, OSError):
                while True:
                    report = connection.recv()
                    if isinstance(report, Started | Prepared) and report.missing != self.missing:
                        self._idle_megabytes, self.missing = _resident_megabytes(process.pid), report.missing
                    self._reports.put(report)
        finally:
            self._reports.put(Exited(_cause_of_exit(process)))
            self._commands.put(None)
            sender.join()
            connection.close()

    def _send_all(self, connection: Connection) -> None:
        with suppress(OSError):
            while (command := self._commands.get()) is not None:
                connection.send(command)


def _spawn() -> tuple[Connection, subprocess.Popen[bytes]]:
    ours, theirs = Pipe()
    with theirs:
        # -P keeps the current folder, where a user may have an app.py or worker.py, off sys.path.
        # A group of its own keeps Ctrl-C from the child. In a session of its own, Linux would ignore its niceness.
        # Its output goes to stderr, since stdout may carry a result.
        return ours, subprocess.Popen(
            [sys.executable, "-P", "-m", "worker.child", str(theirs.fileno()), format_in_use()],
            pass_fds=[theirs.fileno()],
            env=solver_environment(),
            stdin=subprocess.DEVNULL,
            stdout=_STDERR,
            process_group=0,
        )


def _resident_megabytes(pid: int) -> float:
    try:
        return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * mmap.PAGESIZE / MEGABYTE
    except OSError:
        return 0.0


def _cause_of_exit(process: subprocess.Popen[bytes]) -> str:
    with suppress(subprocess.TimeoutExpired):
        process.wait(2)
    process.kill()
    status = process.wait()
    if status == -signal.SIGKILL:
        return "the solver process was killed, perhaps for lack of memory"
    if status < 0:
        return f"the solver process crashed ({signal.strsignal(-status)})"
    return f"the solver process exited with status {status}"

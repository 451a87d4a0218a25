"""Programs, ports and processes of the machine that runs the tests."""

import os
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import pytest

Value = TypeVar("Value")

PATIENCE = 60


def require(program: str, *folders: Path) -> str:
    """The program's path. Without it the test is skipped, or fails if CI=true."""
    path = shutil.which(program, path=os.pathsep.join([*map(str, folders), os.environ.get("PATH", "")]))
    if path is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{program} is not installed")
    return path


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def eventually(condition: Callable[[], Value], what: str, seconds: float = PATIENCE) -> Value:
    """The longer the wait, the more rarely it looks, since each look takes time from what it waits for."""
    began = time.monotonic()
    while not (value := condition()):
        waited = time.monotonic() - began
        assert waited < seconds, f"waited {seconds} s for {what}"
        time.sleep(min(0.03 + waited / 20, 0.15))
    return value


def end(process: subprocess.Popen, seconds: float = 20) -> int:
    process.terminate()
    try:
        return process.wait(seconds)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
        raise


@contextmanager
def paused(*pids: int) -> Iterator[None]:
    for pid in pids:
        os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        for pid in pids:
            os.kill(pid, signal.SIGCONT)


def children(pid: int, running: str = "") -> list[int]:
    """Those with `running` in their command."""
    return [child for child, parent, _, command in _processes() if parent == pid and running in command]


def is_running(pid: int) -> bool:
    return any(other == pid and not state.startswith("Z") for other, _, state, _ in _processes())


def is_stopped(pid: int) -> bool:
    return any(other == pid and state.startswith("T") for other, _, state, _ in _processes())


def _processes() -> list[tuple[int, int, str, str]]:
    if not Path("/proc/self/stat").exists():
        listing = subprocess.check_output([require("ps"), "-A", "-o", "pid=,ppid=,stat=,args="], text=True)
        rows = (line.split(maxsplit=3) for line in listing.splitlines())
        return [(int(pid), int(parent), state, command) for pid, parent, state, command in rows]
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            state, parent = (folder / "stat").read_text().rpartition(")")[2].split()[:2]
            found.append((int(folder.name), int(parent), state, (folder / "cmdline").read_text(errors="replace")))
        except OSError:
            continue
    return found

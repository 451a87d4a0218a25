"""Two ways to run the command: in the test's process, and as a process of its own."""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from tests.support.machine import PATIENCE, eventually
from tests.support.services import COMPILE_SECONDS

ROOT = Path(__file__).parents[2]
CHAINPLAN = Path(sys.executable).with_name("chainplan")


class Outcome(NamedTuple):
    status: int
    stdout: str
    stderr: str


def save(path: Path, document: Any) -> Path:
    path.write_text(json.dumps(document))
    return path


class Background:
    def __init__(self, process: subprocess.Popen, stdout: Path, stderr: Path) -> None:
        self.process = process
        self._stdout, self._stderr = stdout, stderr

    def wait_for(self, text: str) -> str:
        """Returns stderr, once it holds the text."""

        def shown() -> bool:
            running = self.process.poll() is None
            found = text in self._stderr.read_text()
            assert found or running, self._stderr.read_text()
            return found

        eventually(shown, f"'{text}' on stderr", COMPILE_SECONDS)
        return self._stderr.read_text()

    def press_ctrl_c(self) -> Outcome:
        os.killpg(self.process.pid, signal.SIGINT)
        return Outcome(self.process.wait(PATIENCE), self._stdout.read_text(), self._stderr.read_text())


@contextmanager
def background(command: Sequence[Any], folder: Path, name: str = "command", **options: Any) -> Iterator[Background]:
    """In a process group of its own, as a shell would start it."""
    stdout, stderr = folder / f"{name}.out", folder / f"{name}.err"
    with stdout.open("w") as out, stderr.open("w") as err:
        process = subprocess.Popen(
            list(map(str, command)), cwd=folder, stdout=out, stderr=err, start_new_session=True, **options
        )
    try:
        yield Background(process, stdout, stderr)
    finally:
        if process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

"""The server and the worker as real processes."""

import os
import subprocess
import sys
import tempfile
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Self

import httpx

from app.settings import Settings
from tests.support.api import Api
from tests.support.machine import children, end, eventually, free_port, paused

COMPILE_SECONDS = 600
_AS_THE_COMMAND_STARTS = "import app.problems.garbage as g; g.collect_rarely(); from app.settings import Settings"


def environment(settings: Settings) -> dict[str, str]:
    given = settings.model_dump(exclude_none=True)
    return os.environ | {f"CHAINPLAN_{name.upper()}": str(value) for name, value in given.items()}


class Service:
    """Runs in the data folder, beside an app.py and a worker.py that it must not import."""

    def __init__(self, settings: Settings, code: str) -> None:
        self.settings, self._may_be_cold = settings, False
        settings.data_dir.mkdir(parents=True, exist_ok=True)
        for name in ("app", "worker"):
            (settings.data_dir / f"{name}.py").write_text(f"raise SystemExit('imported a foreign {name}.py')\n")
        command = [sys.executable, "-P", "-c", f"{_AS_THE_COMMAND_STARTS}; {code}"]
        with tempfile.NamedTemporaryFile(dir=settings.data_dir, suffix=".log", delete=False) as log:
            self._log = Path(log.name)
            self.process = subprocess.Popen(
                command, cwd=settings.data_dir, env=environment(settings), stdout=log, stderr=log
            )

    def cold(self) -> Self:
        """Entering it will not wait for kernels that are missing."""
        self._may_be_cold = True
        return self

    def __enter__(self) -> Self:
        try:
            eventually(self._started, f"{type(self).__name__} to be ready", COMPILE_SECONDS)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        try:
            self.terminate()
        finally:
            print(self.log)

    @property
    def log(self) -> str:
        return self._log.read_text()

    @property
    def solver_pid(self) -> int:
        (pid,) = children(self.process.pid, "worker.child")
        return pid

    def signal_solver(self, number: int) -> None:
        os.kill(self.solver_pid, number)

    def terminate(self) -> int:
        return end(self.process)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def frozen(self) -> AbstractContextManager[None]:
        return paused(self.process.pid)

    def ready(self) -> bool:
        raise NotImplementedError

    def _started(self) -> bool:
        assert self.process.poll() is None, self.log
        return self.ready() and (self._may_be_cold or self._has_all_kernels())

    def _has_all_kernels(self) -> bool:
        return "kernels are not compiled" not in self.log or "all kernels are compiled" in self.log


class Server(Service):
    def __init__(self, settings: Settings) -> None:
        port = free_port()
        super().__init__(settings, f"from chainplan.serve import serve; serve(Settings(), '127.0.0.1', {port})")
        self.url = f"http://127.0.0.1:{port}"
        self.api = Api(httpx.Client(base_url=self.url, timeout=90, trust_env=False))

    def __exit__(self, *exception: object) -> None:
        self.api.http.close()
        super().__exit__()

    def ready(self) -> bool:
        try:
            return self.api.http.get("/readyz").is_success
        except httpx.TransportError:
            return False


class Worker(Service):
    def __init__(self, settings: Settings, concurrency: int = 1) -> None:
        super().__init__(settings, f"from worker.celery_app import run_worker; run_worker(Settings(), {concurrency})")

    def ready(self) -> bool:
        return "ready for jobs" in self.log

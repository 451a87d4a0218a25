"""A service whose cache lacks two small kernels: one that a job needs, and one that none does."""

import fcntl
import os
import shutil
import signal
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from app.settings import Settings
from tests.support.api import statuses
from tests.support.machine import children, eventually, is_running, is_stopped
from tests.support.services import Server, Worker
from tests.worker.solvers.schedule.shops import recipe
from worker.solvers import engine
from worker.solvers.compiled import cache_folder
from worker.solvers.delivery.exhaustive import cheapest_splits
from worker.solvers.schedule.identical.auto.assembly import draw_tour

NEEDED, SPARE = draw_tour, cheapest_splits


class Cache:
    def __init__(self, folder):
        self.folder = folder
        for kernel in (NEEDED, SPARE):
            for file in self.files_of(kernel):
                file.unlink()

    def files_of(self, kernel):
        return list((self.folder / Path(kernel.stats.cache_path).name).glob(f"*.{kernel.__name__}-*"))

    @contextmanager
    def held_up(self):
        """As if another process were compiling the set with the needed kernel."""
        with (self.folder / "schedule.tours.lock").open("a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield


@pytest.fixture
def cache(tmp_path, monkeypatch):
    engine.warm_up()
    folder = shutil.copytree(cache_folder(), tmp_path / "kernels")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(folder))
    return Cache(folder)


@pytest.fixture
def server(cache, tmp_path):
    with Server(Settings(data_dir=tmp_path / "data")).cold() as server:
        yield server


def submit_schedule(api, service):
    job_id = api.submit(recipe(6), {"time_limit": 1})
    eventually(lambda: f"{job_id}: compiling" in service.log, "the job's compilation")
    return job_id


def solver_processes(service):
    return children(service.process.pid, "worker.child")


@pytest.mark.parametrize("mode", ["embedded", "celery"])
def test_a_job_compiles_its_own_kernels_off_its_clock_and_the_rest_follow_when_idle(mode, cache, tmp_path, request):
    with ExitStack() as stack:
        if mode == "celery":
            cluster = request.getfixturevalue("cluster")
            api, service = cluster.server.api, stack.enter_context(Worker(cluster.settings).cold())
        else:
            service = stack.enter_context(Server(Settings(data_dir=tmp_path / "data")).cold())
            api = service.api
        (solver,) = solver_processes(service)
        (compiler,) = eventually(lambda: set(solver_processes(service)) - {solver}, "the background compiler")
        long_job = api.start_long_job()
        assert is_stopped(compiler) and os.getpriority(os.PRIO_PROCESS, compiler) == 19
        with cache.held_up():
            job_id, behind = api.submit(recipe(6), {"time_limit": 1}), api.submit(recipe(6), {"time_limit": 1})
            api.stop(long_job)
            eventually(lambda: f"{job_id}: compiling" in service.log, "the job's compilation")
            assert api.http.get(f"/v1/jobs/{job_id}", params={"wait": 1.5}).json()["status"] == "queued"
            assert not is_running(compiler) and not cache.files_of(NEEDED)
        api.finished(behind)
        assert cache.files_of(NEEDED) and not cache.files_of(SPARE)
        assert statuses(api.events(job_id)) == ["queued", "running", "succeeded"]
        assert api.result(job_id)["outcome"] == "optimal" and api.result(job_id)["seconds"] < 1

        eventually(lambda: "all kernels are compiled" in service.log, "the background compiler to finish")
        assert cache.files_of(SPARE) and service.log.count(": compiling") == 1
        eventually(lambda: len(solver_processes(service)) == 1, "the background compiler to exit")


def test_a_compilation_that_is_stopped_or_crashes_holds_up_neither_the_queue_nor_a_shutdown(cache, server):
    api = server.api
    with cache.held_up():
        stopped, behind = submit_schedule(api, server), api.submit()
        assert api.stop(stopped)["status"] == "cancelled"
        assert api.finished(behind)["status"] == "succeeded"

        job_id = submit_schedule(api, server)
        eventually(lambda: len(solver_processes(server)) == 1, "the background compiler to give way")
        server.signal_solver(signal.SIGKILL)
        api.until(job_id, "a lost attempt", lambda job: (job["attempt"], job["status"]) == (1, "queued"))
        eventually(lambda: server.log.count(f"{job_id}: compiling") == 2, "the second compilation")

        processes = solver_processes(server)
        server.terminate()
        assert not any(map(is_running, processes))

"""A live server with the default limits, in processes that may take little memory."""

import io
import json
import resource
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from app.runtime.limits import MEGABYTE
from app.settings import Settings
from benchmarks.generators.network import generate
from benchmarks.service.oversize import OVERSIZE
from tests.support.api import body_of, problem_in
from tests.support.machine import children, eventually, paused
from tests.support.networks import TINY_OPTIMUM, tiny
from tests.support.services import Server

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="memory is capped and watched on Linux only")


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    settings = Settings(
        data_dir=tmp_path_factory.mktemp("capped"), reader_memory_mb=600, solver_memory_mb=60, max_streams=2
    )
    with Server(settings) as server:
        resource.prlimit(server.process.pid, resource.RLIMIT_DATA, (1024 * MEGABYTE, resource.RLIM_INFINITY))
        yield server


@pytest.mark.parametrize("setting", OVERSIZE)
def test_a_request_past_a_limit_is_refused_by_that_limit(capped, setting):
    reply = capped.api.http.post("/v1/instances", **OVERSIZE[setting]())
    assert reply.status_code in (413, 422) and setting.partition(",")[0] in reply.json()["detail"]


def test_a_file_that_is_within_the_limits_but_not_the_reader_s_memory_is_refused(capped):
    with ZipFile(packed := io.BytesIO(), "w", ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("orders.csv", "id,processing_time\n😀" + "x" * (150 * MEGABYTE))
    reply = capped.api.http.post("/v1/instances", files={"files": ("all.zip", packed.getvalue())})
    assert "CHAINPLAN_READER_MEMORY_MB" in problem_in(reply, 413)["detail"]


def test_other_requests_are_answered_while_a_large_upload_is_read(capped):
    api, large = capped.api, json.dumps(generate("lots", "m", 1)) + " " * MEGABYTE
    body_of(api.http.post("/v1/instances", content=large), 201)
    with ThreadPoolExecutor(1) as pool:
        with paused(*children(capped.process.pid)):
            upload = pool.submit(api.http.post, "/v1/instances", content=large)
            for _ in range(20):
                api.store(tiny())
            assert not upload.done()
        body_of(upload.result(), 201)


def test_a_solver_out_of_memory_fails_its_own_job_with_the_reason(capped):
    api = capped.api
    hungry, next_one = api.submit(generate("lots", "l", 1), {"time_limit": 50}), api.submit()
    job = api.finished(hungry)
    assert (job["status"], job["attempt"]) == ("failed", 1) and "CHAINPLAN_SOLVER_MEMORY_MB" in job["error"]
    assert api.finished(next_one)["objective"] == TINY_OPTIMUM


def test_streams_are_limited_and_a_closed_one_makes_room(capped):
    api = capped.api
    job_id = api.start_long_job()
    with ExitStack() as streams:
        for _ in range(2):
            streams.enter_context(api.stream(job_id))
        for path in (f"/v1/jobs/{job_id}/events", f"/v1/jobs/{job_id}?wait=5"):
            assert "CHAINPLAN_MAX_STREAMS" in problem_in(api.http.get(path), 429)["detail"]
        assert api.job(job_id)["status"] == "running"
    eventually(lambda: api.http.get(f"/v1/jobs/{job_id}?wait=0.01").is_success, "room for a held reply")
    api.stop(job_id)

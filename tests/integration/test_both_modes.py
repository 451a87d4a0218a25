"""What a caller sees is the same, embedded or distributed."""

from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import pytest

from tests.integration.checks import assert_complete, assert_kept_plan
from tests.support.machine import eventually
from tests.support.networks import TINY_OPTIMUM, endless, example, monthly_plan, tiny
from tests.support.services import Worker


@pytest.fixture(scope="module", params=["embedded", "distributed"])
def api(request):
    if request.param == "embedded":
        yield request.getfixturevalue("embedded_server").api
    else:
        cluster = request.getfixturevalue("cluster")
        with Worker(cluster.settings):
            yield cluster.server.api


def test_a_job_runs_to_its_optimum(api):
    job = api.finished(api.submit())
    result = api.result(job["id"])
    assert (job["status"], job["attempt"], job["objective"]) == ("succeeded", 1, TINY_OPTIMUM)
    assert (result["outcome"], result["bound"]) == ("optimal", pytest.approx(TINY_OPTIMUM))
    assert_kept_plan(api, job["id"], TINY_OPTIMUM)


def test_an_infeasible_network_succeeds_with_a_diagnosis(api):
    instance = tiny()
    instance["lanes"][1]["capacity"] = 10
    job = api.finished(api.submit(instance))
    result = api.result(job["id"])
    assert (job["status"], result["outcome"], result["plan"]) == ("succeeded", "infeasible", None)
    assert "shop" in str(result["diagnosis"])


def test_a_result_is_no_worse_than_the_initial_plan_even_with_no_time(api):
    job = api.finished(api.submit(options={"time_limit": 1e-6}, initial_plan=monthly_plan()))
    assert_kept_plan(api, job["id"], 1900)


def test_generations_arrive_live_and_in_order(api):
    job_id = api.submit(example(), endless())
    with api.stream(job_id) as stream:
        events = list(islice(stream, 300))
        assert api.job(job_id)["status"] == "running"
        api.stop(job_id)
        events += stream
    assert_complete(events)
    generations = [event.data for event in events if event.type == "generation"]
    for stage in {data["stage"] for data in generations}:
        numbers = [data["generation"] for data in generations if data["stage"] == stage]
        assert numbers == list(range(1, len(numbers) + 1))
    assert events == api.events(job_id)


def test_a_dropped_stream_resumes_with_no_gap_or_repeat(api):
    job_id, events = api.submit(example(), endless()), []
    for count in (1, 7, 150, 33):
        with api.stream(job_id, events[-1].id if events else None) as stream:
            events += islice(stream, count)
    api.stop(job_id)
    events += api.events(job_id, events[-1].id)
    assert_complete(events)
    eventually(lambda: "chainplan_followers 0.0" in api.http.get("/metrics").text, "dropped streams to be let go")


def test_many_readers_see_the_same_events(api):
    job_id = api.submit(example(), endless(time_limit=1))
    with ThreadPoolExecutor(20) as pool:
        first, *others = pool.map(api.events, [job_id] * 20)
    assert_complete(first)
    assert all(other == first for other in others)
    assert api.result(job_id)["stop_reason"] == "time_limit"


def test_a_stop_keeps_the_best_plan(api):
    job_id = api.start_long_job()
    so_far = api.result(job_id)
    assert so_far["stop_reason"] is None
    assert api.stop(job_id)["status"] == "succeeded"
    assert api.result(job_id)["stop_reason"] == "stopped"
    assert_kept_plan(api, job_id, so_far["objective"])


def test_deleting_a_running_job_ends_its_stream_and_frees_its_runner(api):
    job_id = api.start_long_job()
    with api.stream(job_id) as stream:
        api.http.delete(f"/v1/jobs/{job_id}")
        assert "done" not in {event.type for event in stream}
    assert api.finished(api.submit())["status"] == "succeeded"

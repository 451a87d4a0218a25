from app.main import create_app
from app.settings import Settings
from tests.support.api import body_of, in_process, metric, problem_in
from tests.support.machine import free_port


def test_metrics_count_jobs_by_status(api):
    api.submit()
    api.submit()
    api.stop(api.submit())
    counts = {status: metric(api.http, "chainplan_jobs", status=status) for status in ("queued", "cancelled", "failed")}
    assert counts == {"queued": 2, "cancelled": 1, "failed": 0}
    assert 0 < metric(api.http, "chainplan_oldest_queued_seconds") < 600


def test_an_ended_job_stays_in_the_outcomes_and_times_after_it_is_deleted(api):
    api.submit()
    api.http.delete(f"/v1/jobs/{api.stop(api.submit())['id']}")
    assert metric(api.http, "chainplan_queue_depth") == 1
    assert metric(api.http, "chainplan_jobs_ended_total", kind="network", status="cancelled", outcome="none") == 1
    for span in ("wait", "run"):
        assert metric(api.http, f"chainplan_job_{span}_seconds_bucket", kind="network", le="60.0") == 1
    assert metric(api.http, "chainplan_job_wait_seconds_sum", kind="network") > 0


def test_requests_are_counted_by_route_and_not_by_id(api):
    labels = {"method": "GET", "route": "/v1/jobs/{job_id}", "status": "404"}
    before = metric(api.http, "chainplan_http_requests_total", **labels)
    api.http.get("/v1/jobs/one")
    api.http.get("/v1/jobs/two")
    assert metric(api.http, "chainplan_http_requests_total", **labels) == before + 2


def test_a_service_that_nothing_runs_jobs_for_is_not_ready(api):
    assert "nothing runs" in problem_in(api.http.get("/readyz"), 503)["detail"]


def test_a_service_is_not_ready_before_the_migration(tmp_path):
    with in_process(create_app(Settings(data_dir=tmp_path))) as http:
        assert "chainplan migrate" in problem_in(http.get("/readyz"), 503)["detail"]


def test_without_its_database_the_service_is_alive_and_says_to_retry():
    settings = Settings(database_url=f"postgresql://test@127.0.0.1:{free_port()}/test")
    with in_process(create_app(settings)) as http:
        assert body_of(http.get("/healthz")) == {"status": "ok"}
        for path in ("/readyz", "/v1/jobs"):
            response = http.get(path)
            assert "database" in problem_in(response, 503)["detail"]
            assert response.headers["retry-after"]
        assert "chainplan_database_up 0" in http.get("/metrics").text

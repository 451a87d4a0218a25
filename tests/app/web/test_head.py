import pytest

from tests.support.networks import tiny


@pytest.mark.parametrize(
    "path", ["/healthz", "/readyz", "/", "/docs", "/openapi.json", "/v1/instances/{}", "/v1/jobs/none", "/none"]
)
def test_head_gets_the_status_and_headers_of_get(api, path):
    path, same_id = path.format(api.store(tiny())), {"X-Request-ID": "1"}
    head, get = api.http.head(path, headers=same_id), api.http.get(path, headers=same_id)
    assert (head.status_code, head.headers, head.content) == (get.status_code, get.headers, b"")


def test_head_does_nothing_that_get_would_not(api):
    job_id = api.submit()
    reply = api.http.head(f"/v1/jobs/{job_id}/stop")
    assert (reply.status_code, reply.headers["allow"], api.job(job_id)["status"]) == (405, "POST", "queued")
    assert 'method="HEAD",route="/v1/jobs/{job_id}/stop",status="405"' in api.http.get("/metrics").text

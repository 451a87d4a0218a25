import json

from tests.support.api import body_of
from tests.support.machine import eventually
from tests.support.networks import QUICK, tiny


def test_each_line_is_json_and_a_job_can_be_followed_from_its_request(embedded_server):
    request = {"json": {"instance": tiny(), "options": QUICK}, "headers": {"X-Request-ID": "erp-17"}}
    reply = embedded_server.api.http.post("/v1/jobs", **request)
    job_id = embedded_server.api.finished(body_of(reply, 202)["id"])["id"]
    assert reply.headers["x-request-id"] == "erp-17"

    def lines(**fields):
        return [line for line in map(json.loads, embedded_server.log.splitlines()) if fields.items() <= line.items()]

    (submission,) = lines(request_id="erp-17")
    assert (submission["job_id"], submission["status"], submission["level"]) == (job_id, 202, "INFO")
    eventually(lambda: lines(job_id=job_id, logger="worker.runner"), "the runner's line")


def test_a_request_id_that_is_not_plain_is_replaced(embedded_server):
    reply = embedded_server.api.http.get("/v1/methods", headers={"X-Request-ID": 'a" b'})
    assert reply.headers["x-request-id"].isalnum()

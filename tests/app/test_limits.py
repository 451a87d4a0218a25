import json

import pytest

from tests.app.sheets.uploads import NETWORK, files_of
from tests.support.api import Api, faults_in, problem_in
from tests.support.chains import LiveChain, outage, two_plants
from tests.support.networks import QUICK, tiny


@pytest.mark.parametrize(
    ("name", "limit", "status"),
    [("max_body_bytes", 300, 413), ("max_rows", 10, 413), ("max_values", 20, 413), ("max_model_size", 3, 422)],
)
def test_a_limit_holds_on_every_way_in_and_names_its_setting(configured, name, limit, status):
    http = configured(**{name: limit})
    replies = [
        http.post("/v1/instances", json=tiny()),
        http.post("/v1/instances", files=[("files", file) for file in files_of(NETWORK)]),
        http.post("/v1/jobs", json={"instance": tiny()}),
        http.post("/v1/chains", json={"instance": tiny()}),
    ]
    for reply in replies:
        assert f"the limit is {limit} (CHAINPLAN_{name.upper()})" in problem_in(reply, status)["detail"]
    assert http.get("/v1/instances").json()["items"] == []


def test_a_body_that_declares_no_length_is_cut_off(configured):
    reply = configured(max_body_bytes=1000).post("/v1/instances", content=(b" " * 600 for _ in range(2)))
    assert "1,200 bytes or more" in problem_in(reply, 413)["detail"]


def test_a_number_past_the_limit_is_placed(configured):
    faults = faults_in(configured(max_number=100).post("/v1/instances", json=tiny()))
    assert faults == {"site_products[0].setup_cost": "give a number no larger than 100 (CHAINPLAN_MAX_NUMBER)"}


def test_a_full_queue_refuses_jobs_and_chains_until_one_has_left(configured):
    api = Api(configured(max_queued_jobs=2))
    first, _ = api.submit(), api.submit()
    for path in ("/v1/jobs", "/v1/chains"):
        reply = api.http.post(path, json={"instance": two_plants()})
        assert "CHAINPLAN_MAX_QUEUED_JOBS" in problem_in(reply, 429)["detail"] and reply.headers["retry-after"]
    assert len(api.http.get("/v1/instances").json()["items"]) == 2
    api.stop(first)
    api.submit()


def test_nul_is_refused_wherever_text_comes_in(api):
    chain, bad = LiveChain(api, options=QUICK), "a\0b"
    sheets = [("files", file) for file in files_of(NETWORK)]
    with_nul = [("files", file) for file in files_of(NETWORK | {"products": f"id\n007\n{bad}\n"})]
    replies = [
        api.http.post("/v1/instances", json=tiny(name=bad)),
        api.http.post("/v1/instances", files=with_nul),
        api.http.post("/v1/instances", files=sheets, data={"name": bad}),
        api.http.post("/v1/jobs", json={"instance_id": bad}),
        api.http.post(f"{chain.path}/messages", json={"sender": "A", "content": outage("2"), "conversation_id": bad}),
        api.http.post(f"{chain.path}/advance", json={"period": bad}),
        api.http.get(f"{chain.path}/messages", params={"sender": bad}),
        api.http.get(f"{chain.path}/agents", params={"product": bad}),
    ]
    assert [reply.status_code for reply in replies] == [422] * len(replies)
    assert "NUL" in json.dumps(replies[0].json())
    for path in ("/v1/jobs/a%00b", f"{chain.path}/agents/a%00b", f"{chain.path}/agents/a%00b/inbox"):
        problem_in(api.http.get(path), 404)

"""Every POST of the OpenAPI document is repeated, so a new one cannot forget its key."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace

import pytest
from sqlalchemy import func, select

from app.chains.state.models import ChainRow, MessageRow, PlanningRow
from app.instances.models import InstanceRow
from app.jobs.models import JobRow
from app.main import create_app
from app.settings import Settings
from app.storage.database import Database
from app.web.readers.pool import SMALL_BYTES
from app.webhooks.models import WebhookRow
from tests.app.sheets.uploads import NETWORK, files_of
from tests.app.webhooks import posting
from tests.support.api import body_of, faults_in, problem_in
from tests.support.chains import LiveChain, order, outage, two_plants
from tests.support.networks import QUICK, tiny
from tests.support.receiver import receiving
from tests.support.services import Server

POSTS = {path: each["post"] for path, each in create_app(Settings()).openapi()["paths"].items() if "post" in each}
CHANGE_NOTHING = {"/v1/instances/{instance_id}/evaluate"}


def logged(kind):
    return select(MessageRow.id).where(MessageRow.content["type"].as_string() == kind, MessageRow.in_reply_to.is_(None))


def joining(site):
    return {"site": {"id": site, "type": "plant"}, "lanes": [{"origin": site, "destination": "D"}]}


def of_chain(rest):
    return "/v1/chains/{chain_id}/" + rest


CASES = {
    "/v1/instances": (select(InstanceRow.id).where(InstanceRow.name == "once"), tiny(name="once"), tiny()),
    "/v1/jobs": (select(JobRow.id), {"instance": tiny(), "options": QUICK}, {"instance": tiny()}),
    "/v1/jobs/{job_id}/stop": (select(JobRow.id).where(JobRow.stop_requested), None, None),
    "/v1/chains": (select(ChainRow.id), {"instance": tiny(), "options": QUICK}, {"instance": tiny()}),
    of_chain("messages"): (logged("order"), *({"sender": "R", "content": order("4", n)} for n in (11, 12))),
    of_chain("what-if"): (select(PlanningRow.id), *({"sender": s, "contents": [outage("3")]} for s in "AB")),
    of_chain("advance"): (logged("advance"), {}, {"period": "5"}),
    of_chain("replan"): (logged("replan"), None, None),
    of_chain("agents"): (logged("join"), joining("C"), joining("E")),
    of_chain("agents/{site}/suspend"): (logged("suspend"), None, None),
    of_chain("agents/{site}/resume"): (logged("resume"), None, None),
    "/v1/webhooks/{webhook_id}/replay": (select(WebhookRow.id).where(WebhookRow.replayed_after == 1), None, None),
}
"""By path: the rows of which a request adds one, its body, and another body."""


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def running(request, tmp_path_factory):
    url = request.getfixturevalue("postgres").create_database() if request.param == "postgresql" else None
    allowed = {"webhook_hosts": "127.0.0.1", "webhook_secret": posting.SECRET}
    settings = Settings(data_dir=tmp_path_factory.mktemp("once"), database_url=url, **allowed)
    with receiving() as receiver, Server(settings) as server, closing(Database(settings)) as database:
        yield SimpleNamespace(api=server.api, database=database, receiver=receiver)


def settled_chain(running):
    chain = LiveChain(running.api, options=QUICK)
    chain.settled()
    return chain


def count(running, rows):
    with running.database.read() as session:
        return session.scalar(select(func.count()).select_from(rows.subquery()))


def post(running, path, key, body=None, **request):
    return running.api.http.post(path, json=body, headers={"Idempotency-Key": key}, **request)


def filled_in(running, template):
    ids = {"site": "B"}
    if "{job_id}" in template:
        ids["job_id"] = running.api.start_long_job()
    if "{webhook_id}" in template:
        ids["webhook_id"] = posting.tried(running.database, posting.post(running.database, running.receiver.url)).id
    if "{chain_id}" in template:
        ids["chain_id"] = (chain := settled_chain(running)).id
        if template.endswith("resume"):
            chain.post("/agents/B/suspend")
    return template.format(**ids)


def test_every_post_describes_its_key():
    keyed = {path for path in POSTS if any(p["name"] == "Idempotency-Key" for p in POSTS[path].get("parameters", ()))}
    assert keyed == POSTS.keys() - CHANGE_NOTHING == CASES.keys()


@pytest.mark.parametrize("template", sorted(POSTS.keys() - CHANGE_NOTHING))
def test_repeats_at_once_and_later_make_one_change(running, template):
    (rows, body, other), path = CASES[template], filled_in(running, template)
    before = count(running, rows)
    with ThreadPoolExecutor(6) as pool:
        replies = list(pool.map(lambda _: post(running, path, "monday", body), range(6)))
    replies.append(post(running, path, "monday", body))

    assert all(reply.is_success for reply in replies), [reply.text for reply in replies]
    assert sorted(reply.headers.get("idempotent-replayed", "") for reply in replies) == [""] + ["true"] * 6
    assert len({(reply.status_code, reply.headers.get("location"), reply.json().get("id")) for reply in replies}) == 1
    assert ("requestBody" in POSTS[template]) == (other is not None)
    if other is not None:
        assert list(faults_in(post(running, path, "monday", other))) == ["Idempotency-Key"]
    assert count(running, rows) == before + 1


def test_an_advance_closes_one_period_for_each_key_even_while_it_waits(running):
    chain = settled_chain(running)
    job_id = running.api.start_long_job()
    chain.post("/replan", status=202)
    waiting = [post(running, f"{chain.path}/advance", "close 1").status_code for _ in range(2)]
    running.api.stop(job_id)
    assert waiting == [202, 202] and chain.settled()["closed_periods"] == ["1"]
    assert body_of(post(running, f"{chain.path}/advance", "close 1"))["closed_periods"] == ["1"]
    assert body_of(post(running, f"{chain.path}/advance", "close 2"))["closed_periods"] == ["1", "2"]


def test_a_command_that_was_refused_stays_so_under_its_key(running):
    chain, too_early = settled_chain(running), joining("C") | {"subcontractor_of": "E"}
    reason = problem_in(post(running, f"{chain.path}/agents", "k", too_early), 409)["detail"]
    chain.post("/agents", joining("E"), 201)
    again = problem_in(post(running, f"{chain.path}/agents", "k", too_early), 409)["detail"]
    assert re.fullmatch(re.escape(reason) + ".*use a new key.", again)
    body_of(post(running, f"{chain.path}/agents", "another", too_early), 201)


def test_each_site_has_its_own_keys(running):
    chain = settled_chain(running)
    replies = [post(running, f"{chain.path}/agents/{site}/suspend", "k") for site in "BT"]
    assert [body_of(reply)["status"] for reply in replies] == ["suspended"] * 2


def test_an_upload_is_known_by_its_files_and_options(running):
    def upload(tables=NETWORK, **options):
        return post(running, "/v1/instances", "up", files=[("files", f) for f in files_of(tables)], params=options)

    first = body_of(upload(), 201)
    assert body_of(upload(dict(reversed(NETWORK.items()))), 201) == first
    assert "Idempotency-Key" in faults_in(upload(name="other"))
    assert "Idempotency-Key" in faults_in(upload(NETWORK | {"products": "id\n007\n008\n"}))


def test_a_reader_process_and_the_api_s_own_know_the_same_keys(running):
    request = {"instance": two_plants(), "options": QUICK}
    large = post(running, "/v1/chains", "large", content=json.dumps(request) + " " * SMALL_BYTES)
    assert body_of(post(running, "/v1/chains", "large", request), 201)["id"] == body_of(large, 201)["id"]

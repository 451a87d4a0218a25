from datetime import datetime, timedelta, timezone

import pytest

from app.chains.agents.scheduler import AgentScheduler
from app.jobs.plans.packed import PackedResult
from app.jobs.queue.leases import claim
from app.problems.registry import EXAMPLES
from app.problems.results import Result
from tests.app.jobs.attempts import finish, result, save
from tests.support.api import body_of, faults_in
from tests.support.chains import LiveChain, order
from tests.support.networks import monthly_plan, tiny

FOUND = {"outcome": "feasible", "objective": 1900, "method": "mip", "seconds": 1}


def listed(api, path, **query):
    page = body_of(api.http.get(path, params=query))
    assert "warnings" not in page
    return [item.get("id") or item["number"] for item in page["items"]]


def test_jobs_and_instances_match_every_filter(api, store):
    odd = "PO 10% & _'주문"
    first, second = api.submit(reference=odd), api.submit(tiny(name="north"), reference=1041, priority=5)
    schedule = api.submit(EXAMPLES["schedule"](), {}, reference=odd)
    finish(store, claim(store, first), result(5))
    north, orders = (api.job(job)["instance_id"] for job in (second, schedule))

    assert [api.job(second)[name] for name in ("reference", "priority")] == ["1041", 5]
    assert api.events(first)[-1].data["reference"] == odd
    assert listed(api, "/v1/jobs", reference=odd) == [schedule, first]
    assert listed(api, "/v1/jobs", reference=odd, limit=1, cursor=schedule) == [first]
    assert listed(api, "/v1/jobs", reference=odd, kind="network") == [first]
    assert listed(api, "/v1/jobs", outcome="feasible") == [first]
    assert listed(api, "/v1/jobs", instance_id=north) == [second]
    assert listed(api, "/v1/jobs", priority=0) == [schedule, first]
    for nothing in ({"reference": "PO%"}, {"reference": ""}, {"instance_id": "gone"}, {"kind": "delivery"}):
        assert listed(api, "/v1/jobs", **nothing) == []
    assert listed(api, "/v1/instances", kind="schedule") == [orders]
    assert listed(api, "/v1/instances", name="north") == [north]


def test_a_time_parts_a_list_in_any_zone(api):
    early, late = api.submit(), api.submit()
    time = datetime.fromisoformat(api.job(late)["created_at"])
    in_seoul = time.astimezone(timezone(timedelta(hours=9))).isoformat()
    for text in (api.job(late)["created_at"], in_seoul, in_seoul.replace("+", " "), str(time.replace(tzinfo=None))):
        assert listed(api, "/v1/jobs", created_after=text) == [late]
        assert listed(api, "/v1/jobs", created_before=text) == [early]
    assert late in listed(api, "/v1/jobs", created_after=time.date(), created_before=time.date() + timedelta(1))
    assert listed(api, "/v1/instances", created_after=time.date() + timedelta(1)) == []


def test_a_chain_passes_its_labels_to_its_jobs_and_its_lists_are_filtered(api, store):
    other, chain = LiveChain(api), LiveChain(api, fields={"reference": "week 12", "priority": 7})
    first = api.stop(chain.get()["job_id"])
    agents = AgentScheduler(store, lambda job_id: None)
    chain.send("R", order("4", 12))
    while agents.work():
        pass
    replan, revisions = chain.get()["job_id"], f"{chain.path}/revisions"

    assert listed(api, "/v1/jobs", reference="week 12", priority=7) == [replan, first["id"]]
    assert listed(api, "/v1/chains", reference="week 12") == [chain.id]
    assert listed(api, "/v1/chains", instance_id=first["instance_id"]) == [chain.id]
    assert listed(api, "/v1/chains", created_before=chain.get()["created_at"]) == [other.id]
    assert listed(api, revisions, job_id=first["id"]) == [1]
    for nothing in ({"job_id": replan}, {"outcome": "optimal"}, {"created_before": "2020-01-01"}):
        assert listed(api, revisions, **nothing) == []
    assert listed(api, f"{chain.path}/messages", created_before=chain.log()[1]["created_at"]) == [1]


def test_every_list_answers_a_query_that_it_cannot_heed_and_says_so(api, store):
    chain = LiveChain(api)
    job_id = api.submit()
    save(store, claim(store, job_id), PackedResult.of(Result(**FOUND, plan=monthly_plan())))
    routes = body_of(api.http.get("/openapi.json"))["paths"]
    replies = {
        path: str(methods["get"]["responses"].get("200")) for path, methods in routes.items() if "get" in methods
    }
    # The rows of a plan's table are newer than release 0.1.0, and refuse such a query.
    lists = [path for path, reply in replies.items() if "Page'" in reply and "{table}" not in path]
    assert len(lists) >= 8
    for path in (path.format(chain_id=chain.id, job_id=job_id) for path in lists):
        page = body_of(api.http.get(f"{path}?limt=1&_=17&limit=1&limit=50"))
        warnings = {fault["place"]: fault["message"] for fault in page.pop("warnings")}
        assert page == body_of(api.http.get(path))
        assert warnings.keys() == {"limt", "_", "limit"}
        assert "ignored" in warnings["_"]
        if not path.endswith("/tables"):
            assert "did you mean 'limit'" in warnings["limt"] and "only the last" in warnings["limit"]


@pytest.mark.parametrize(
    ("name", "value", "advice"),
    [
        ("created_after", "2026", "give a date or a time"),
        ("created_before", "0001-01-01T00:00:00+09:00", "give a date or a time"),
        ("kind", "netwrok", "network"),
        ("reference", "a\0", "NUL"),
        ("priority", 10**20, "at most 100"),
    ],
)
def test_a_filter_that_cannot_be_read_is_a_fault(api, name, value, advice):
    assert advice in faults_in(api.http.get("/v1/jobs", params={name: value}))[name]


@pytest.mark.parametrize(("reference", "priority"), [("", 101), ("x" * 256, 1.5), (["a"], "high"), ("a\0", True)])
def test_faulty_labels_are_reported_together(api, reference, priority):
    for path in ("/v1/jobs", "/v1/chains"):
        reply = api.http.post(path, json={"instance": tiny(), "reference": reference, "priority": priority})
        assert faults_in(reply).keys() == {"reference", "priority"}

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.jobs.plans.compression import expanded
from app.jobs.queue.leases import claim, load_inputs
from tests.support.api import body_of, faults_in
from tests.support.networks import monthly_plan, tiny


def count(api, resource):
    return len(body_of(api.http.get(f"/v1/{resource}"))["items"])


def test_a_job_is_queued_with_its_defaults_and_location(api):
    response = api.http.post("/v1/jobs", json={"instance": tiny()})
    job = body_of(response, 202)
    assert (job["status"], job["progress"], job["error"]) == ("queued", None, None)
    assert (job["options"]["method"], job["options"]["time_limit"]) == ("auto", 30)
    assert body_of(api.http.get(response.headers["location"])) == job
    assert body_of(api.http.get(f"/v1/instances/{job['instance_id']}"))["instance"] == tiny()


def test_a_job_can_use_a_stored_instance(api):
    instance_id = api.store(tiny())
    request = {"instance_id": instance_id, "instance": None, "options": None, "initial_plan": monthly_plan()}
    assert body_of(api.http.post("/v1/jobs", json=request), 202)["instance_id"] == instance_id
    assert count(api, "instances") == 1


def test_faults_of_the_instance_options_and_plan_come_together(api):
    instance, plan = tiny(), monthly_plan()
    instance["demand"][0]["site"] = "shpo"
    plan["shipments"][2]["quantity"] = -1
    options = {"time_limit": 0, "method": "hybrid_ga", "parameters": {"crossover_rate": 2}}
    request = {"instance": instance, "options": options, "initial_plan": plan, "priority": "high", "urgent": 1}
    assert set(faults_in(api.http.post("/v1/jobs", json=request))) == {
        "priority",
        "urgent",
        "instance.demand[0].site",
        "options.time_limit",
        "options.parameters.crossover_rate",
        "initial_plan.shipments[2].quantity",
    }
    assert count(api, "jobs") == count(api, "instances") == 0


def test_a_plan_and_method_are_checked_against_a_stored_instance(api):
    plan = monthly_plan()
    plan["production"][0]["site"] = "mil"
    request = {"instance_id": api.store(tiny()), "options": {"method": "simplex", "seed": -1}, "initial_plan": plan}
    faults = faults_in(api.http.post("/v1/jobs", json=request))
    assert set(faults) == {"options.seed", "options.method", "initial_plan.production[0].site"}
    assert "hybrid_ga" in faults["options.method"]


@pytest.mark.parametrize(
    ("request_body", "place"),
    [
        ({}, "instance"),
        ({"instance": []}, "instance"),
        ({"instance": tiny(), "instance_id": "ins_1"}, "instance_id"),
        ({"instance_id": "ins_" + "0" * 32}, "instance_id"),
        ({"instance_id": 7}, "instance_id"),
        ({"instance_id": ["x"]}, "instance_id"),
        ({"instance_id": "\0"}, "instance_id"),
        ({"instance": tiny(), "options": []}, "options"),
        ({"instance": tiny(), "options": {"method": "\ud800"}}, "options.method"),
        ({"instance": tiny(), "options": {"gap": float("inf")}}, "options.gap"),
        ({"instance": tiny(), "initial_plan": []}, "initial_plan"),
        ({"instance": tiny(), "webhook_url": "http://127.0.0.1/hook"}, "webhook_url"),
    ],
)
def test_a_faulty_request_is_refused_at_its_place(api, request_body, place):
    assert list(faults_in(api.http.post("/v1/jobs", content=json.dumps(request_body)))) == [place]


def test_no_more_than_100_faults_are_listed(api):
    instance = tiny(demand=[{"site": "shop", "product": "chair", "period": "May", "quantity": -1}] * 300)
    faults = faults_in(api.http.post("/v1/jobs", json={"instance": instance, "options": {"seed": -1}}))
    assert len(faults) == 100 and "options.seed" in faults


class TestIdempotency:
    @staticmethod
    def post(api, request, key="order-1", **layout):
        return api.http.post("/v1/jobs", content=json.dumps(request, **layout), headers={"Idempotency-Key": key})

    def test_a_repeat_gets_the_same_job_however_it_is_laid_out(self, api):
        first = self.post(api, {"instance": tiny()})
        again = self.post(api, {"instance": tiny()}, sort_keys=True, indent=2)
        assert body_of(again, 202) == body_of(first, 202)
        assert again.headers["location"] == first.headers["location"]
        assert "idempotent-replayed" in again.headers and "idempotent-replayed" not in first.headers

    def test_another_key_makes_another_job(self, api):
        self.post(api, {"instance": tiny()})
        self.post(api, {"instance": tiny()}, key="order-2")
        assert count(api, "jobs") == 2

    def test_the_same_key_with_another_body_is_refused(self, api):
        job = body_of(self.post(api, {"instance": tiny()}), 202)
        assert job["id"] in faults_in(self.post(api, {"instance": tiny(name="other")}))["Idempotency-Key"]

    def test_a_refused_request_does_not_use_up_its_key(self, api):
        faults_in(self.post(api, {}))
        body_of(self.post(api, {"instance": tiny()}), 202)

    @pytest.mark.parametrize("key", ["", "k" * 256], ids=["empty", "long"])
    def test_an_unusable_key_is_refused(self, api, key):
        assert list(faults_in(self.post(api, {"instance": tiny()}, key))) == ["Idempotency-Key"]

    def test_racing_requests_make_one_job_and_one_instance(self, api):
        with ThreadPoolExecutor(12) as pool:
            replies = list(pool.map(lambda _: self.post(api, {"instance": tiny()}), range(12)))
        assert len({body_of(reply, 202)["id"] for reply in replies}) == 1
        assert count(api, "jobs") == count(api, "instances") == 1


def test_a_large_initial_plan_is_stored_small_and_reaches_the_runner_whole(api, store):
    plan = {table: rows * 1000 for table, rows in monthly_plan().items()}
    (stored,) = load_inputs(store, claim(store, api.submit(initial_plan=plan))).starts
    assert json.loads(expanded(stored)) == plan
    assert len(stored) < len(expanded(stored)) / 5

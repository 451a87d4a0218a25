"""A planner's day, through a live server."""

from tests.app.sheets.uploads import cells_of
from tests.support.api import body_of

BRIEF = {"time_limit": 20, "max_generations": 3}
NOW = 240


def slots_of(result):
    machines = result["plan"]["machines"]
    return {slot["order"]: slot | {"machine": each["id"]} for each in machines for slot in each["timeline"]}


def test_a_shop_is_planned_again_after_a_cancellation_a_rush_order_and_a_breakdown(embedded_server):
    api = embedded_server.api
    shop = body_of(api.http.get("/v1/examples/shop"))
    morning = api.result(api.finished(api.submit(shop, BRIEF))["id"])
    before = slots_of(morning)
    assert morning["explanation"]["orders_late"] > 0 and not morning["warnings"]

    started = {name: slot for name, slot in before.items() if slot["start"] < NOW}
    cancelled = {"Trays cut", "Trays bend"}
    shop["orders"] = [order for order in shop["orders"] if order["id"] not in cancelled]
    shop["processing_times"] = [row for row in shop["processing_times"] if row["order"] not in cancelled]
    shop["orders"].append({"id": "Rush cut", "family": "steel", "due_time": "2026-03-02T15:00", "weight": 9})
    shop["processing_times"].append({"order": "Rush cut", "machine": "Fibre laser", "time": 45})
    shop["pinned"] = [{"order": name, "machine": s["machine"], "start": s["start_at"]} for name, s in started.items()]
    shop["downtime"].append({"machine": "Fibre laser", "start": "2026-03-02T10:00", "end": "2026-03-02T13:00"})
    shop["now"] = "2026-03-02T10:00"
    job = api.finished(api.submit(shop, BRIEF, initial_plan=morning["plan"]))["id"]
    noon = api.result(job)
    after = slots_of(noon)

    assert api.evaluate_result(job)["feasible"]
    assert after.keys() == before.keys() - cancelled | {"Rush cut"}
    assert started
    for name, slot in after.items():
        if name in started:
            assert (slot["machine"], slot["start"]) == (started[name]["machine"], started[name]["start"])
        else:
            assert slot["start"] >= (NOW + 180 if slot["machine"] == "Fibre laser" else NOW)
    assert "'Rush cut'" in noon["warnings"][0]["message"]
    assert {warning["value"] for warning in noon["warnings"][1:]} == cancelled
    book = cells_of(api.http.get(f"/v1/jobs/{job}/result", params={"format": "xlsx"}).content)
    assert [row[-1] for row in book["warnings"][1:]] == [warning["message"] for warning in noon["warnings"]]

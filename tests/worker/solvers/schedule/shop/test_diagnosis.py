import pytest

from tests.worker.solvers.harness import solve
from worker.solvers.schedule.shop import proving


def shop(*orders, machines=1, **fields):
    return {"kind": "schedule", "machines": machines, "orders": list(orders), **fields}


def order(name, time, **fields):
    return {"id": name, "processing_time": time, **fields}


def bystanders(count):
    return [order(f"x{number}", 3 + number % 5) for number in range(count)]


def refuted(instance):
    result = solve(instance, max_generations=40)
    assert (result.outcome, result.stop_reason) == ("infeasible", "completed")
    return result.diagnosis


def named(findings):
    return [(each.kind, each.where.get("order"), each.amount) for each in findings]


def test_an_order_that_cannot_make_it_alone_has_its_time_accounted_for():
    diagnosis = refuted(shop(order("a", 5, release_time=10, deadline=18), downtime=[{"start": 12, "end": 20}]))
    assert named(diagnosis.unmet) == [("deadline_out_of_reach", "a", 5)]
    assert named(diagnosis.causes) == [("release", "a", 10), ("downtime", "a", 8), ("own_time", "a", 5)]


def test_the_chain_of_predecessors_is_named():
    routing = order("cut", 4), order("weld", 4, after=["cut"]), order("paint", 4, after=["weld"])
    diagnosis = refuted(shop(*routing, machines=3, available_time=11))
    assert named(diagnosis.unmet) == [("order_too_long", "paint", 1)]
    assert diagnosis.causes[0].where == {"order": "paint", "predecessor": "weld"}
    assert "orders 'cut' and 'weld'" in diagnosis.summary


def test_moments_are_dates_if_the_shop_has_a_start():
    instance = shop(order("a", 90, deadline="2026-03-02T09:00"), start="2026-03-02T00:00", now="2026-03-02T08:00")
    diagnosis = refuted(instance)
    assert "cannot end before 2026-03-02T09:30:00" in diagnosis.summary
    assert diagnosis.causes[0].kind == "machine_not_free"


def test_an_overloaded_window_is_found_among_many_orders():
    rush = [order(name, 4, release_time=100, deadline=110) for name in "abc"]
    rows = [{"order": name, "machine": "2", "time": 4} for name in "abc"]
    diagnosis = refuted(shop(*bystanders(200), *rush, machines=3, processing_times=rows))
    assert named(diagnosis.unmet) == [("clash", name, None) for name in "abc"]
    assert [(each.kind, each.where, each.amount) for each in diagnosis.causes] == [("overload", {"machine": "2"}, 2)]


def test_a_shop_with_far_too_much_work_is_told_by_how_much():
    orders = [order(f"o{number}", 1, deadline=50) for number in range(300)]
    assert [(each.kind, each.amount) for each in refuted(shop(*orders, machines=2)).causes] == [("overload", 100)]


def test_a_clash_that_only_sequencing_shows_is_found_among_many_orders():
    pair = order("long", 6, release_time=100, deadline=110), order("fixed", 2, release_time=104, deadline=106)
    diagnosis = refuted(shop(*bystanders(60), *pair))
    assert {each.where["order"] for each in diagnosis.unmet} == {"long", "fixed"}
    assert diagnosis.causes[0].kind == "no_sequence"


def test_orders_do_not_clash_if_another_bridges_their_changeover():
    orders = order("a", 1, deadline=3), order("b", 1, deadline=3), order("bridge", 1)
    assert solve(shop(*orders, setup_matrix=[[0, 50, 0], [50, 0, 50], [50, 0, 0]])).outcome == "optimal"


def test_forbidden_changeovers_are_named_as_the_cause():
    setups = [{"from": before, "to": after, "time": None} for before, after in ("ab", "ba")]
    diagnosis = refuted(shop(order("a", 1, release_time=1), order("b", 1), setups=setups))
    assert [each.where["order"] for each in diagnosis.unmet] == ["a", "b"]
    assert diagnosis.causes[0].kind == "forbidden_changeovers"


def test_an_order_that_no_changeover_leads_to_is_named():
    machines, setups = [{"id": "m", "family": "dark"}], [{"from": "dark", "to": "white", "time": None}]
    diagnosis = refuted(shop(order("a", 1, family="white"), machines=machines, setups=setups))
    assert named(diagnosis.unmet) == [("no_changeover", "a", None)]


def test_a_pinned_order_that_breaks_a_rule_is_named():
    pins = [{"order": "a", "machine": "1", "start": 4}]
    diagnosis = refuted(shop(order("a", 5, deadline=6), order("b", 1), pinned=pins))
    assert named(diagnosis.unmet) == [("pinned", "a", 3)]


@pytest.mark.parametrize("count", [5, 45])
def test_without_a_proof_the_outcome_is_unknown_and_names_the_late_orders(count, monkeypatch):
    monkeypatch.setattr(proving.Prover, "advance", lambda self: None)
    orders = [order(f"o{number}", 6, deadline=10) for number in range(count)]
    result = solve(shop(*orders, machines=count - 1), max_generations=2)
    assert result.outcome == "unknown"
    assert [(each.kind, each.amount) for each in result.diagnosis.unmet] == [("late_in_best_attempt", 2)]

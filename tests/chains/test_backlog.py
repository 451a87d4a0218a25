"""Demand that is put off, as the periods close."""

import pytest

from tests.chains.works import advanced, by_period, late, line, made, wants, works
from tests.support.chains import order, outage

WAITS = {"backlog_cost": 1, "shortage_cost": 100}


def behind(*demand, hours=(0, 10, 10, 10)):
    return works(demand=list(demand), resources=line(*hours))


def assert_unchanged(revision):
    assert (revision["changes"]["rows"], revision["changes"]["cost"]) == (0, pytest.approx(0))


def test_on_equal_terms_it_joins_the_demand_of_the_current_period(start):
    chain = start(behind(wants("1", 10, **WAITS), wants("2", 10, **WAITS)))
    revision = advanced(chain)
    assert (revision["instance"]["periods"], by_period(revision["instance"]["demand"])) == (list("234"), {"2": 20})
    assert_unchanged(revision)
    assert chain.get("/agents/R/inbox")["owed"] == [wants("1", 10, waited=1, **WAITS)]
    assert by_period(chain.get("/agents/R/inbox")["orders"]) == {"2": 10}
    assert made(advanced(chain)) == {"3": 10}
    assert (advanced(chain)["cost"], chain.get("/agents/R/inbox")["owed"]) == (0, [])


def test_its_deadline_does_not_bind_the_demand_of_the_current_period(start):
    chain = start(behind(*(wants(period, 10, max_delay=1, **WAITS) for period in "123")))
    for closed in "12":
        revision = advanced(chain)
        assert_unchanged(revision)
        assert late(revision["plan"]["late"]) == {(due, str(int(due) + 1)): 10 for due in "123" if due >= closed}
    assert revision["cost"] == pytest.approx(20 * 7 + 10)
    assert late(chain.get("/agents/R/inbox")["late"]) == late(revision["plan"]["late"])


def test_it_may_wait_beside_demand_that_may_not(start):
    chain = start(behind(wants("1", 10, **WAITS), wants("2", 10)), frozen_periods=1)
    assert_unchanged(revision := advanced(chain))
    assert late(revision["plan"]["late"]) == {("1", "3"): 10}
    assert late(chain.after("P", outage("3", resource="line"))["plan"]["late"]) == {("1", "4"): 10}


def test_past_its_deadline_it_is_dropped_at_its_own_cost(start):
    chain = start(behind(wants("1", 10, max_delay=1, **WAITS), wants("2", 10, backlog_cost=2)))
    advanced(chain)
    revision = chain.after("P", outage("2", resource="line"))
    assert (by_period(revision["plan"]["shortages"]), revision["shortage"]) == ({"1": 10}, None)
    assert revision["cost"] == pytest.approx(10 * 100 + 10 * 7 + 10 * 2)
    assert by_period(chain.get("/agents/R/inbox")["shortages"]) == {"1": 10}
    assert_unchanged(advanced(chain))
    assert by_period(chain.get("/agents/R/inbox")["owed"]) == {"2": 10}


def test_mandatory_demand_past_its_deadline_is_reported_short(start):
    chain = start(behind(wants("1", 10, backlog_cost=1, max_delay=1), wants("2", 10, **WAITS)))
    advanced(chain)
    revision = chain.after("P", outage("2", resource="line"))
    assert (by_period(revision["shortage"]["short"]), revision["cost"]) == ({"1": 10}, pytest.approx(10 * 7 + 10))


def test_the_wait_so_far_is_no_reason_to_drop_it(start):
    chain = start(behind(wants("1", 10, backlog_cost=4, shortage_cost=16), wants("3", 1), hours=(0, 0, 11, 10)))
    advanced(chain)
    advanced(chain)
    revision = chain.after("P", {"type": "capacity", "resource": "line", "capacity": 1, "periods": ["3"]})
    assert (late(revision["plan"]["late"]), revision["cost"]) == ({("1", "4"): 10}, pytest.approx(11 * 7 + 10 * 4))


def test_an_order_keeps_its_terms_and_leaves_what_is_owed_unless_it_names_its_period(start):
    chain = start(behind(wants("1", 10, **WAITS), wants("2", 5, **WAITS)))
    advanced(chain)
    assert late(chain.after("R", order("2", 15))["plan"]["late"]) == {("2", "3"): 10, ("2", "4"): 5}
    assert "can only be lowered" in chain.answer("R", order("1", 11))["content"]["reason"]
    assert made(chain.after("R", order("1", 3))) == {"2": 10, "3": 8}
    assert made(chain.after("R", order("1", 0))) == {"2": 10, "3": 5}
    assert "is closed" in chain.answer("R", order("1", 1))["content"]["reason"]


def test_a_change_to_who_waits_is_listed_and_told(start):
    chain = start(works(demand=[wants("1", 10, **WAITS)]))
    revision = chain.after("P", outage("1", resource="line"))
    assert revision["changes"]["late"] == [
        {"site": "R", "product": "chair", "period": "1", "served_period": "2", "before": 0, "after": 10}
    ]
    assert [len(chain.get(f"/agents/{site}/inbox")["changes"]["late"]) for site in "RP"] == [1, 0]


def test_appended_demand_may_wait(start):
    chain = start(works(demand=[], resources=line(0, 0, 0, 0)))
    advanced(chain, period="5", demand=[wants("5", 30, max_delay=1, **WAITS)])
    assert late(advanced(chain, period="6")["plan"]["late"]) == {("5", "6"): 10}


def test_a_cancelled_order_no_longer_waits(start):
    chain = start(behind(wants("1", 10, **WAITS)))
    revision = chain.after("R", order("1", 0))
    assert (revision["plan"]["late"], revision["cost"]) == ([], 0)
    assert [(row["period"], row["before"], row["after"]) for row in revision["changes"]["late"]] == [("1", 10, 0)]
    advanced(chain)
    assert chain.get("/agents/R/inbox")["owed"] == []


def test_a_suspended_customer_is_owed_nothing_once_the_period_closes(start):
    chain = start(behind(wants("1", 10, **WAITS), wants("2", 5), hours=(5, 5, 5, 10)))
    advanced(chain)
    chain.post("/agents/R/suspend")
    assert (chain.latest()["plan"]["late"], advanced(chain)["instance"]["periods"]) == ([], ["3", "4"])
    assert chain.get("/agents/R/inbox")["owed"] == []

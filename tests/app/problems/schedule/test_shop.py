import random
from datetime import datetime, timedelta

import pytest

from tests.app.problems.schedule.test_schedule import PROBLEM, faults

MONDAY = "2026-03-02T06:00"


def shop(orders, **changes):
    rows = [{"id": name, "processing_time": 10} | fields for name, fields in orders.items()]
    return {"kind": "schedule", "machines": [{"id": "X"}, {"id": "Y"}], "orders": rows} | changes


def assess(document, **machines):
    instance = PROBLEM.read_instance(document)
    plan = {"machines": [{"id": name, "orders": list(orders)} for name, orders in machines.items()]}
    return PROBLEM.assess(instance, PROBLEM.read_plan(instance, plan))


def slots(document, **machines):
    return {slot["order"]: slot for row in assess(document, **machines).plan["machines"] for slot in row["timeline"]}


def spans(document, **machines):
    return {name: (slot["start"], slot["end"]) for name, slot in slots(document, **machines).items()}


def rules(document, **machines):
    return [(each.rule, each.amount) for each in assess(document, **machines).evaluation.violations]


def test_speed_divides_the_processing_time_but_neither_a_row_nor_a_setup():
    document = shop(
        {"a": {"setup_time": 3}, "b": {}},
        machines=[{"id": "X", "speed": 2, "available_from": 4}],
        processing_times=[{"order": "b", "machine": "X", "time": 8}],
    )
    assert spans(document, X="ab") == {"a": (7, 12), "b": (12, 20)}


def test_a_setup_is_done_before_the_release_and_the_predecessor():
    document = shop({"a": {"release_time": 5, "setup_time": 4}, "b": {"after": ["a"], "initial_setup": 6}})
    assert spans(document, X="a", Y="b") == {"a": (5, 15), "b": (15, 25)}
    assert (slots(document, X="a", Y="b")["b"]["setup_start"], slots(document, X="a", Y="b")["b"]["setup_end"]) == (
        0,
        6,
    )


def test_a_machine_s_own_changeovers_come_first():
    machines = [{"id": "X", "family": "old"}, {"id": "Y"}, {"id": "Z", "setup_matrix": [[0, 7], [7, 0]]}]
    setups = [{"from": "a", "to": "b", "time": 2}, {"from": "a", "to": "b", "time": 5, "machine": "X"}]
    document = shop({"a": {"initial_setup": 1}, "b": {}}, machines=machines, setups=setups, default_setup=3)
    found = [[slot["setup"] for slot in slots(document, **{name: "ab"}).values()] for name in "XYZ"]
    assert found == [[3, 5], [1, 2], [1, 7]]


@pytest.mark.parametrize(
    ("down", "span"),
    [((2, 6), (9, 19)), ((5, 8), (8, 18)), ((7, 20), (5, 28)), ((15, 99), (5, 15)), ((-9, 1), (6, 16))],
)
def test_work_pauses_for_downtime(down, span):
    downtime = [{"start": down[0], "end": down[1]}, {"machine": "Y", "start": 0, "end": 99}]
    assert spans(shop({"a": {"setup_time": 5}}, downtime=downtime), X="a") == {"a": span}


def test_rounding_error_does_not_carry_work_over_a_pause():
    document = shop({"a": {"processing_time": 0.1}, "b": {"processing_time": 0.2}}, downtime=[{"start": 0.3, "end": 9}])
    assert spans(document, X="ab")["b"][1] == pytest.approx(0.3)


def test_a_night_shift_runs_past_midnight_and_rests_at_the_weekend():
    shifts = [{"days": "mon-fri", "from": "22:00", "to": "06:00"}]
    document = shop({"a": {"processing_time": 41}}, start=MONDAY, time_unit="hours", shifts=shifts)
    slot = slots(document, X="a")["a"]
    assert (slot["start_at"], slot["end_at"]) == ("2026-03-02T22:00:00", "2026-03-09T23:00:00")


@pytest.mark.parametrize("seed", range(40))
def test_shifts_and_downtime_agree_with_counting_the_hours(seed):
    draw = random.Random(seed)
    start = datetime(2026, 3, 1) + timedelta(hours=draw.randrange(168))
    shifts = [(draw.sample(range(7), draw.randint(1, 4)), draw.randrange(24), draw.randrange(24)) for _ in range(2)]
    downtime = [(begin, begin + draw.choice([3, 400])) for begin in draw.sample(range(1500), 3)]
    release, work = draw.randrange(300), draw.choice([1, 20, 900])

    def works(hour):
        since = lambda back: start + timedelta(hours=hour - back)  # noqa: E731
        return not any(begin <= hour < end for begin, end in downtime) and any(
            since(back).hour == begin and since(back).weekday() in days
            for days, begin, end in shifts
            for back in range((end - begin) % 24 or 24)
        )

    hour, worked = release, []
    while len(worked) < work:
        worked += [hour] * works(hour)
        hour += 1
    document = shop(
        {"a": {"processing_time": work, "release_time": release}},
        start=start.isoformat(),
        time_unit="hours",
        shifts=[{"days": [day + 1 for day in days], "from": f"{a}:00", "to": f"{b}:00"} for days, a, b in shifts],
        downtime=[{"start": begin, "end": end} for begin, end in downtime],
    )
    assert spans(document, X="a")["a"] == (worked[0], worked[-1] + 1)


def test_the_longest_order_is_timed_without_walking_every_shift():
    document = shop({"a": {"processing_time": 1e15}}, start=MONDAY, shifts=[{"from": "06:00", "to": "18:00"}])
    slot = slots(document, X="a")["a"]
    assert slot["end"] == pytest.approx(2e15) and "end_at" not in slot


@pytest.mark.parametrize(
    ("start", "due", "number"),
    [
        (MONDAY, "2026-03-02 07:30", 90),
        (MONDAY, "2026-03-02", 18 * 60),
        (MONDAY, "2026-03-02T05:00", -60),
        (f"{MONDAY}+01:00", "2026-03-02T06:00Z", 60),
        (f"{MONDAY}+01:00", "2026-03-02T07:00", 60),
    ],
)
def test_a_due_time_may_be_a_date(start, due, number):
    assert slots(shop({"a": {"due_time": due}}, start=start), X="a")["a"]["due"] == number


def test_the_objectives_and_their_default():
    orders = {"a": {"due_time": 4, "weight": 3, "setup_time": 2}, "b": {"release_time": 20}}

    def breakdown(**changes):
        return assess(shop(orders, **changes), X="ab").evaluation.breakdown

    assert breakdown(available_time=50) == {"tardiness": 24}
    assert breakdown(objective="cost", costs={"tardiness": 2, "setup": 5}) == {
        "tardiness": 48,
        "setup": 10,
        "makespan": 0,
    }
    assert breakdown(objective="makespan") == {"processing": 20, "setup": 2, "waiting": 8}
    assert breakdown(objective="total_setup") == {"initial_setup": 0, "changeover": 0, "setup_time": 2}
    assert breakdown(objective="free_time", available_time=50) == {"unused_machines": 50, "lightest_machine": 20}
    assert PROBLEM.read_instance(shop({"a": {}})).goal == "makespan"


@pytest.mark.parametrize(
    ("late", "changes", "machines", "held_by"),
    [
        ({"release_time": 30}, {}, {"X": "ab"}, "release"),
        ({"after": ["a"]}, {}, {"X": "a", "Y": "b"}, "predecessor"),
        ({}, {}, {"X": "ab"}, "orders_before"),
        ({}, {"downtime": [{"start": 2, "end": 9}]}, {"X": "ba"}, "downtime"),
        ({}, {"machines": [{"id": "X", "available_from": 9}]}, {"X": "ba"}, "downtime"),
        ({"setup_time": 6}, {}, {"X": "ba"}, "own_time"),
    ],
)
def test_a_late_order_says_what_held_it(late, changes, machines, held_by):
    document = shop({"a": {"due_time": 99}, "b": {"due_time": 15} | late}, **changes)
    explanation, slot = assess(document, **machines).explanation, slots(document, **machines)["b"]
    [row] = explanation["late_orders"]
    assert (row["order"], row["held_by"], slot["held_by"]) == ("b", held_by, held_by)
    assert (row["lateness"], explanation["on_time_rate"]) == (slot["end"] - 15, 0.5)


def test_each_broken_rule_of_a_shop_is_named():
    assert rules(shop({"a": {}, "b": {"deadline": 15}}), X="ab") == [("deadline", 5)]
    only_x = [{"order": "a", "machine": "X", "time": 1}]
    assert rules(shop({"a": {}}, processing_times=only_x), Y="a") == [("machine_not_allowed", None)]
    assert rules(shop({"a": {}, "b": {}}, pinned=[{"order": "b", "machine": "X"}]), X="ab") == [("pinned", None)]
    crossed = shop({"a": {"after": ["d"]}, "b": {}, "c": {"after": ["b"]}, "d": {}})
    assert rules(crossed, X="ab", Y="cd") == [("circular_wait", None)]
    assert rules(crossed, X="ba", Y="cd") == []


def test_a_deadline_of_the_size_of_unix_time_is_kept_to_the_second():
    document = shop({"a": {"release_time": 1.8e9, "deadline": 1.8e9 + 9.5}})
    assert rules(document, X="a") == [("deadline", 0.5)]


def test_only_pinned_orders_start_before_now():
    document = shop({"a": {}, "b": {"setup_time": 2}}, now=30, pinned=[{"order": "a", "machine": "X", "start": 4}])
    assert spans(document, X="ab") == {"a": (4, 14), "b": (32, 42)}


def test_entries_without_an_id_are_the_other_machines_in_order():
    instance = PROBLEM.read_instance(shop({"a": {}, "b": {}}))
    plan = PROBLEM.read_plan(instance, {"machines": [{"orders": ["a"]}, {"id": "X", "orders": ["b"]}]})
    assert [row["id"] for row in PROBLEM.assess(instance, plan).plan["machines"]] == ["Y", "X"]


@pytest.mark.parametrize(
    ("order", "changes", "place", "words"),
    [
        ({"after": ["b"]}, {}, "orders[0].after", "'a' after 'b' after 'a'"),
        ({"after": ["B"]}, {}, "orders[0].after[0]", "did you mean 'b'"),
        ({"after": "b"}, {}, "orders[0].after", "give a list"),
        ({"processing_time": None}, {}, "orders[0].processing_time", "no machine can run order 'a'"),
        ({"due_time": "2026-03-02T08:00"}, {}, "orders[0].due_time", "needs `start`"),
        ({"due_time": "2026-02-30T08:00"}, {"start": MONDAY}, "orders[0].due_time", "is no date"),
        ({"due_time": "soon"}, {}, "orders[0].due_time", "give a number, or a date"),
        ({"deadline": "2026-03-02T08:00Z"}, {"start": MONDAY}, "orders[0].deadline", "UTC offset"),
        ({}, {"start": "Monday"}, "start", "is no date"),
        ({}, {"shifts": [{"from": "06:00", "to": "14:00"}]}, "shifts[0].from", "needs `start`"),
        ({}, {"start": MONDAY, "shifts": [{"from": "6 am", "to": "14:00"}]}, "shifts[0].from", "no time of day"),
        ({}, {"start": MONDAY, "shifts": [{"days": [0], "from": "6:00", "to": "7:00"}]}, "shifts[0].days", "no day"),
        ({}, {"downtime": [{"start": 5, "end": 4}]}, "downtime[0].end", "before its start"),
        ({}, {"downtime": [{"machine": "x", "start": 1, "end": 4}]}, "downtime[0].machine", "did you mean 'X'"),
        ({}, {"machines": 2, "pinned": [{"order": "a", "machine": 3}]}, "pinned[0].machine", "ids are 1 to 2"),
        ({}, {"pinned": [{"order": "b", "machine": "X"}]}, "pinned[0].order", "pin that one too"),
        ({}, {"pinned": [{"order": name, "machine": "X"} for name in "ba"]}, "pinned[0].order", "as they started"),
        ({}, {"machines": [{"id": "X"}, {"id": "X"}]}, "machines[1]", "already"),
        ({}, {"machines": [{"id": "X", "sped": 2}]}, "machines[0].sped", "did you mean 'speed'"),
        ({}, {"machines": [{"id": "X", "speed": 0}]}, "machines[0].speed", "at least"),
        ({}, {"machines": []}, "machines", "at least 1"),
        ({}, {"machines": [{"id": "X", "setup_matrix": [[0]]}]}, "machines[0].setup_matrix", "give 2"),
        ({}, {"machines": [{"id": "X", "family": "z"}], "setup_matrix": [[0, 1], [1, 0]]}, "machines[0].family", "'z'"),
        (
            {},
            {"processing_times": [{"order": "c", "machine": "X", "time": 1}]},
            "processing_times[0].order",
            "no order",
        ),
        ({}, {"objective": "free_time"}, "available_time", "needs it"),
        ({}, {"available_time": -1}, "available_time", "at least 0"),
    ],
)
def test_a_fault_of_a_shop_has_its_row_and_cause(order, changes, place, words):
    found = faults(shop({"a": order, "b": {"after": ["a"]}}, **changes))
    assert list(found) == [place]
    assert words in found[place]


def test_a_changeover_is_needed_only_between_families_that_can_meet():
    times = [{"order": order, "machine": machine, "time": 1} for order, machine in ("aX", "bX", "cY")]
    setups = [{"from": "a", "to": "b", "time": 1}, {"from": "b", "to": "a", "time": 1, "machine": "X"}]
    document = shop({"a": {}, "b": {}, "c": {}}, processing_times=times, setups=setups)
    assert assess(document, X="ba", Y="c").evaluation.objective == 3
    assert "from 'old' to 'c'" in faults(document | {"machines": [{"id": "X"}, {"id": "Y", "family": "old"}]})["setups"]


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"costs": {"setup": 1}}, "costs"),
        ({"objective": "cost"}, "costs"),
        ({"objective": "tardiness"}, "objective"),
        ({"start": MONDAY, "shifts": [{"machine": "X", "from": "06:00", "to": "14:00"}]}, "shifts"),
    ],
)
def test_what_is_probably_not_meant_is_a_warning(changes, place):
    assert [each.place for each in PROBLEM.warnings(PROBLEM.read_instance(shop({"a": {}}, **changes)))] == [place]


def test_a_start_loses_what_was_cancelled_and_names_what_is_new():
    instance = PROBLEM.read_instance(shop({"a": {}, "b": {}, "c": {}}))
    given = {"machines": [{"id": "X", "orders": ["gone", "a"]}, {"id": "Z", "orders": ["b"]}]}
    plan, warnings = PROBLEM.read_start(instance, given)
    assert [(entry.id, entry.orders) for entry in plan.machines] == [("X", ["a"])]
    assert [each.place for each in warnings] == ["machines", "machines[0].orders[0]", "machines[1].id"]
    assert "'b', 'c'" in warnings[0].message


def test_orders_with_families_are_not_counted_by_their_pairs():
    orders = {str(number): {"family": number % 20} for number in range(10_000)}
    assert PROBLEM.size(PROBLEM.read_instance(shop(orders, machines=50, default_setup=5)))[0] == 500_000


@pytest.mark.parametrize("method", ["memetic_ga", "nearest_setup", "max_penalty"])
def test_a_published_method_names_what_it_cannot_take(method):
    def refusals(document):
        return " ".join(PROBLEM.methods[method].refusals(PROBLEM.read_instance(document)))

    assert refusals(shop({"a": {"setup_time": 1}})) == ""
    assert "orders[].release_time, machines[].speed" in refusals(
        shop({"a": {"release_time": 1}}, machines=[{"id": "X", "speed": 2}])
    )
    assert "up to 5,000 orders" in refusals(shop({str(number): {} for number in range(5001)}))

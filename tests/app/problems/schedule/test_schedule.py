import pytest

from app.problems.faults import InvalidInput
from app.problems.schedule.problem import ScheduleProblem

PROBLEM = ScheduleProblem()
MATRIX = [[0, 4, None], [6, 0, 1], [2, 3, 0]]


def shop(**changes):
    orders = [
        {"id": "a", "processing_time": 10, "initial_setup": 1, "family": "red"},
        {"id": "b", "processing_time": 20, "family": "red"},
        {"id": "c", "processing_time": 30.5, "initial_setup": 2},
    ]
    return {"kind": "schedule", "machines": 3, "available_time": 50, "orders": orders} | changes


def assess(document, *machines):
    instance = PROBLEM.read_instance(document)
    return PROBLEM.assess(instance, PROBLEM.read_plan(instance, {"machines": [{"orders": list(m)} for m in machines]}))


def faults(document):
    with pytest.raises(InvalidInput) as raised:
        PROBLEM.read_instance(document)
    return {fault.place: fault.message for fault in raised.value.faults}


@pytest.mark.parametrize(
    ("objective", "breakdown"),
    [
        (None, {"unused_machines": 50, "lightest_machine": 17.5}),
        ("makespan", {"processing": 30, "setup": 5}),
        ("total_setup", {"initial_setup": 3, "changeover": 4}),
    ],
)
def test_each_objective(objective, breakdown):
    evaluation = assess(shop(setup_matrix=MATRIX, objective=objective), "ab", "", "c").evaluation
    assert (evaluation.feasible, evaluation.breakdown) == (True, breakdown)
    assert evaluation.objective == sum(breakdown.values())


def test_a_results_plan_has_the_timetable_and_can_be_sent_back():
    document = shop(setup_matrix=MATRIX)
    plan = assess(document, "ab", "c").plan
    assert plan["machines"][0] == {
        "id": "1",
        "orders": ["a", "b"],
        "load": 35,
        "timeline": [
            {"order": "a", "setup": 1, "start": 1, "end": 11},
            {"order": "b", "setup": 4, "start": 15, "end": 35},
        ],
    }
    instance = PROBLEM.read_instance(document)
    assert PROBLEM.assess(instance, PROBLEM.read_plan(instance, plan)).plan == plan


@pytest.mark.parametrize(
    ("changes", "changeovers"),
    [
        ({}, 0),
        ({"default_setup": 7}, 7),
        ({"default_setup": 7, "setups": [{"from": "red", "to": "c", "time": 3}]}, 3),
        ({"default_setup": 7, "setups": [{"from": "red", "to": "red", "time": 2}]}, 9),
    ],
)
def test_changeovers_between_families(changes, changeovers):
    evaluation = assess(shop(objective="total_setup", available_time=99, **changes), "abc").evaluation
    assert evaluation.breakdown["changeover"] == changeovers


@pytest.mark.parametrize(
    ("machines", "broken"),
    [
        (["ac", "b"], [("forbidden_changeover", None)]),
        (["bc", "a"], [("available_time", 1.5)]),
        (["ab"], [("missing_order", None)]),
        (["ab", "ca"], [("repeated_order", 1)]),
        (["a", "b", "c"], [("machines", 1)]),
    ],
)
def test_each_broken_rule_is_named(machines, broken):
    evaluation = assess(shop(setup_matrix=MATRIX, machines=2), *machines).evaluation
    assert [(violation.rule, violation.amount) for violation in evaluation.violations] == broken
    assert not evaluation.feasible


def test_one_unit_over_a_million_is_too_much_but_rounding_error_is_not():
    def fits(available, *times):
        orders = [{"id": name, "processing_time": time} for name, time in zip("ab", times, strict=True)]
        return assess(shop(orders=orders, available_time=available), "ab").evaluation.feasible

    assert fits(0.3, 0.1, 0.2)
    assert not fits(1e6, 1e6, 1)


@pytest.mark.parametrize(
    ("changes", "place", "words"),
    [
        ({"setup_matrix": MATRIX[:2]}, "setup_matrix", "2 rows; give 3"),
        ({"setup_matrix": [[0, 1], *MATRIX[1:]]}, "setup_matrix[0]", "2 entries; give 3"),
        ({"setup_matrix": [[-1, -1, 0], *MATRIX[1:]]}, "setup_matrix[0][1]", "or null"),
        ({"setup_matrix": [[0, "x", 0], *MATRIX[1:]]}, "setup_matrix[0][1]", "give a number"),
        ({"setup_matrix": MATRIX, "setups": [{"from": "c", "to": "red", "time": 1}]}, "setups", "not both"),
        ({"setups": [{"from": "c", "to": "red", "time": 1}]}, "setups", "from 'red' to 'c'"),
        ({"setups": [{"from": "c", "to": "red", "time": 1}] * 2, "default_setup": 0}, "setups[1]", "already"),
        ({"setups": [{"from": "c", "to": "red"}], "default_setup": 0}, "setups[0].time", "required"),
        ({"setups": [{"from": "c", "to": "red", "time": 1, "tme": 1}], "default_setup": 0}, "setups[0].tme", "'time'"),
        ({"orders": [{"id": 1, "processing_time": 1}, {"id": "1", "processing_time": 1}]}, "orders[1]", "already"),
        ({"orders": 5, "setup_matrix": MATRIX}, "orders", "a list"),
        ({"machines": 0}, "machines", "at least 1"),
        ({"objective": "make_span"}, "objective", "'makespan'"),
    ],
)
def test_a_fault_has_its_place_and_cause(changes, place, words):
    found = faults(shop(**changes))
    assert list(found) == [place]
    assert words in found[place]


def test_faults_of_form_and_of_meaning_come_together():
    assert set(faults(shop(machines="two", setup_matrix=MATRIX[:1]))) == {"machines", "setup_matrix"}


def test_a_family_that_no_order_has_is_a_warning():
    instance = PROBLEM.read_instance(shop(default_setup=1, setups=[{"from": "Red", "to": "c", "time": 1}]))
    [warning] = PROBLEM.warnings(instance)
    assert warning.place == "setups[0].from" and "did you mean 'red'" in warning.message


@pytest.mark.parametrize(
    ("machine", "place"), [({"orders": ["a", "z"]}, ".orders[1]"), ({"orders": 3}, ".orders"), (1, "")]
)
def test_a_fault_in_a_plan_has_its_place(machine, place):
    with pytest.raises(InvalidInput) as raised:
        PROBLEM.read_plan(PROBLEM.read_instance(shop()), {"machines": [machine]})
    assert [fault.place for fault in raised.value.faults] == [f"machines[0]{place}"]

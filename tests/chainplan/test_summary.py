import io

import pytest
from rich.console import Console

from app.problems.results import Alternative, Diagnosis, Finding, Result, Stage
from chainplan.cli.solving.summary import print_summary
from chainplan.cli.text import amount, make_console, percent


def summary_lines(result: Result) -> list[str]:
    console = make_console()
    console.file = printed = io.StringIO()
    print_summary(console, result)
    return [" ".join(line.split()) for line in printed.getvalue().splitlines() if line]


def test_a_plan_is_summarised_with_its_bound_costs_stages_and_alternatives():
    result = Result(
        outcome="feasible",
        objective=12500,
        bound=10000,
        gap=0.2,
        breakdown={"holding": 2500, "shortage": 0, "transport": 10000},
        plan={},
        alternatives=[Alternative(objective=12600.5, breakdown={}, plan={})],
        method="auto",
        stages=[
            Stage(name="first", objective=13000, generations=1200, seconds=1.52),
            Stage(name="second", objective=12500, generations=3, seconds=1.5, saving=500),
        ],
        stop_reason="time_limit",
        seconds=3.02,
    )

    assert summary_lines(result) == [
        "Feasible plan (method auto, 3.0 s, reached the time limit)",
        "Objective 12,500.00",
        "Bound 10,000.00",
        "Gap 20.00%",
        "Breakdown Amount Share",
        "transport 10,000.00 80.00%",
        "holding 2,500.00 20.00%",
        "Stage Objective Generations Seconds Saving",
        "first 13,000.00 1,200 1.5 -",
        "second 12,500.00 3 1.5 500.00",
        "Alternative Objective Difference",
        "1 12,600.50 100.50",
    ]


def test_late_demand_and_overtime_are_totalled_with_the_largest_first():
    late = [{"site": "shop", "product": "chair", "period": week, "quantity": 5} for week in ("W1", "W1", "W2")]
    late += [{"site": "shop", "product": "desk", "period": f"W{week}", "quantity": 4} for week in range(5)]
    loads = [{"resource": f"saw {n}", "period": "W1", "overtime": n} for n in range(13)] + [{"site": "mill"}]
    result = Result(outcome="feasible", objective=1, plan={"late": late, "utilisation": loads}, method="mip", seconds=0)

    lines = summary_lines(result)

    assert lines[3:8] == [
        "Served late Units Due in",
        "desk at shop 20.00 5 periods",
        "chair at shop 15.00 W1, W2",
        "Overtime Time Worked in",
        "saw 12 12.00 W1",
    ]
    assert lines[-2:] == ["saw 3 3.00 W1", "and 2 more 3.00"]


def test_trips_are_totalled_by_lane_with_the_dearest_first():
    def load(destination, trips, fill, cost, mode="default"):
        return {"origin": "mill", "destination": destination, "mode": mode, "trips": trips, "fill": fill, "cost": cost}

    loads = [load(f"shop {number}", 1, None, number) for number in range(1, 12)]
    loads += [load("[bold]depot", 3, 1, 300, "rail"), load("[bold]depot", 1, 0.2, 100, "rail")]
    lines = summary_lines(Result(outcome="feasible", objective=1, plan={"trips": loads}, method="mip", seconds=0))

    assert lines[3:6] == [
        "Lane Trips Full Cost",
        "mill to [bold]depot (rail) 4 80.00% 400.00",
        "mill to shop 11 1 - 11.00",
    ]
    assert lines[-1] == "and 2 more 2 - 3.00"


def test_a_free_plan_without_a_bound_has_no_breakdown_and_no_gap():
    result = Result(outcome="feasible", objective=0, breakdown={"transport": 0}, plan={}, method="mip", seconds=0)

    assert summary_lines(result) == ["Feasible plan (method mip, 0.0 s)", "Objective 0.00", "Bound none proved"]


def test_a_long_diagnosis_is_cut_and_says_so():
    unmet = [Finding(kind="unmet_demand", message=f"shop {number} is short") for number in range(13)]
    causes = [Finding(kind="lane_capacity", message="the lane is full")]
    diagnosis = Diagnosis(summary="Demand cannot be met.", unmet=unmet, causes=causes)

    lines = summary_lines(Result(outcome="infeasible", diagnosis=diagnosis, method="mip", seconds=1))

    assert lines[:2] == ["Infeasible: no plan exists (method mip, 1.0 s)", "Demand cannot be met."]
    assert lines[-4:] == [
        "shop 9 is short",
        "and 3 more; --output writes them all",
        "What stands in the way",
        "the lane is full",
    ]


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("[bold]DC[/red]", "[bold]DC[/red]"),
        (":truck:", ":truck:"),
        ("\x1b[2JDC\r\n\x9b", r"\x1b[2JDC\r\n\x9b"),
        ("\u202eDC\ud800", r"\u202eDC\ud800"),
        ("부산 물류센터", "부산 물류센터"),
    ],
)
def test_names_are_shown_and_never_obeyed(name, shown):
    diagnosis = Diagnosis.model_construct(summary=name, unmet=[], causes=[])
    result = Result.model_construct(
        outcome="unknown", breakdown={name: 1.0}, diagnosis=diagnosis, method="mip", seconds=0
    )

    assert summary_lines(result)[-2:] == [f"{shown} 1.00 100.00%", shown]


def test_small_figures_are_not_rounded_to_zero():
    assert [amount(0.00123), amount(-0.0), percent(3e-5), percent(0)] == ["0.00123", "0.00", "<0.01%", "0.00%"]


def test_capacities_are_shown_where_more_would_pay():
    binding = [{"saving": 4.0, "message": "rail is used up"}, {"saving": 0, "message": "road is used up"}]
    result = Result(outcome="optimal", objective=1, plan={}, explanation={"binding": binding}, method="auto", seconds=0)
    console = Console(record=True)
    print_summary(console, result)
    assert console.export_text().endswith("Where more capacity would pay\n  rail is used up\n")


def test_a_shop_is_summarised_with_its_machines_late_orders_and_repairs():
    slots = [
        {"order": "A", "setup": 5, "start": 5, "end": 60, "end_at": "2026-03-02T07:00:00", "lateness": 0},
        {"order": "B", "setup": 10, "start": 70, "end": 90, "end_at": "2026-03-02T07:30:00", "lateness": 30},
    ]
    late = [{"message": f"Order {number} is late."} for number in range(200)]
    result = Result(
        outcome="feasible",
        plan={"machines": [{"id": "[b]Saw", "load": 90, "timeline": slots}]},
        explanation={"on_time_rate": 0.75, "orders_late": 250, "late_orders": late},
        warnings=[{"place": "machines", "message": "orders that this plan lacks are added: 'B'"}],
        method="auto",
        stop_reason="time_limit",
        seconds=1,
    )

    lines = summary_lines(result)
    assert lines[1:4] == [
        "Machine Orders Late Set-up Ends",
        "[b]Saw 2 1 15.00 2026-03-02 07:30",
        "Late orders: 250 (75.00% on time)",
    ]
    assert lines[-3:] == [
        "and 240 more; --output writes them all",
        "Repaired in the initial plan",
        "orders that this plan lacks are added: 'B'",
    ]

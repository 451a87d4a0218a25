import pytest

from benchmarks import verdicts
from benchmarks.cases import Target
from benchmarks.records import Record, append_record, read_records
from benchmarks.report import report
from benchmarks.scaling import scaling_report


def record(objective, method="auto", target=None, **fields):
    target = Target(name="case", kind="network", **(target or {}))
    run = {"digest": "0", "seed": 0, "time_limit": 5, "machine": "a test bench"}
    return Record(target=target, method=method, objective=objective, **run | fields)


@pytest.mark.parametrize(
    ("objective", "target", "maximises", "gap", "misses"),
    [
        (101, {"reference": 100}, False, 1, True),
        (101, {"reference": 100, "allowed_percent": 1}, False, 1, False),
        (100.00005, {"reference": 100}, False, 0.00005, False),
        (101, {"reference": 100}, True, -1, False),
        (999_943, {"reference": 999_944, "gap_base": 40}, True, 2.5, True),
        (None, {"reference": 100}, False, None, True),
    ],
)
def test_gap_to_the_reference(objective, target, maximises, gap, misses):
    run = record(objective, target=target, maximises=maximises)
    assert verdicts.percent_worse(run, target["reference"]) == pytest.approx(gap)
    assert verdicts.misses_reference(run) == misses


def test_a_row_holds_every_figure():
    figures = {"bound": 1800, "seconds": 5.04, "first_plan_seconds": 0.25, "peak_megabytes": 180.2}
    text = report([record(2000, target={"reference": 2500}, **figures)])

    assert "| case | 0 | 5 | 2,000.00 | 2,500.00 | -20.000% | 1,800.00 | 10.00% | 5.0 | 0.25 | 180 |" in text
    assert "One thread on a test bench." in text
    assert "**" not in text


def test_misses_overruns_and_poor_bounds_are_marked():
    assert "**+1.000% (miss)**" in report([record(101, target={"reference": 100})])
    assert "**7.5 (late)**" in report([record(100, seconds=7.5)])
    assert "**80.00 (HiGHS: 90)**" in report([record(100, target={"highs_bound": 90}, bound=80)])
    assert "**101.00 (wrong)**" in report([record(102, target={"reference": 100}, bound=101)])


@pytest.mark.parametrize(
    ("objective", "bound", "proved_percent", "cell", "met"),
    [
        (100, 98, 2, "| 2.00% |", 1),
        (100, 97, 2, "| **3.00% (miss: 2%)** |", 0),
        (100, 99, 0, "| **1.00% (miss: 0%)** |", 0),
        (100, None, 2, "| **- (miss: 2%)** |", 0),
        (101, 100, 2, "| 0.99% |", 0),
        (100, 10, None, "| 90.00% |", 1),
        (100, None, None, "| **- (miss)** |", 0),
    ],
)
def test_a_target_is_met_only_with_its_objective_and_its_proved_gap(objective, bound, proved_percent, cell, met):
    text = report([record(objective, target={"reference": 100, "proved_percent": proved_percent}, bound=bound)])
    assert cell in text
    assert f"Meets the target in {met} of 1 runs" in text


def test_a_proved_gap_is_a_target_without_a_reference_too():
    runs = [record(100, target={"proved_percent": 5}, bound=bound, seed=bound) for bound in (90, 96)]
    assert "Meets the target in 1 of 2 runs" in report(runs)


def test_a_peer_needs_no_bound_and_a_refusal_is_no_miss():
    assert "Meets the target in 1 of 1 runs" in report([record(100, "pyvrp", {"reference": 100})])
    refused = report([record(None, "hybrid_ga", {"reference": 100, "proved_percent": 1}, outcome="refused")])
    assert ("| refused |" in refused, "miss" in refused, "Meets" in refused) == (True, False, False)


def test_each_group_is_judged_by_its_own_row():
    lax, strict = {"group": "lax", "reference": 100}, {"group": "strict", "reference": 90}
    runs = [record(100, method, target, bound=90) for target in (lax, strict) for method in ("auto", "mip")]
    first, second = report(runs).split("## `network`, group `strict`")

    assert first.startswith("## `network`, group `lax`")
    assert ("(miss)" in first, second.count("(miss)")) == (False, 2)
    assert "loses 0 of 1" in first
    assert "loses 0 of 1" in second


def test_losses_to_peers_are_marked_and_counted():
    text = report([record(99, "mip"), record(100), record(None, "slow"), record(100, "equal")])
    assert "| 100.00 | **99.00, -1.000% (loss)** | no plan | 100.00, +0.000% |" in text
    assert "loses 1 of 3" in text


def test_no_plan_loses_to_any_plan():
    assert "| no plan | **99.00 (loss)** |" in report([record(None), record(99, "mip")])


@pytest.mark.parametrize("difference", [{"time_limit": 50}, {"digest": "1"}, {"seed": 1}])
def test_only_like_runs_are_compared(difference):
    assert "loses 0 of 0" in report([record(100), record(99, "mip", **difference)])


def test_scaling_gives_growth_factors():
    small = record(1, first_plan_seconds=0.5, peak_megabytes=200, idle_megabytes=150)
    large = record(10, first_plan_seconds=4, peak_megabytes=600, idle_megabytes=150)
    assert "| 8.0x | 3.0x | 9.0x |" in scaling_report([(small, large)])


def test_files_merge_and_survive_a_torn_line(tmp_path):
    first, second = tmp_path / "first.jsonl", tmp_path / "second.jsonl"
    append_record(first, record(100))
    first.write_text(first.read_text() + '{"target": {"na')
    append_record(first, record(99, "mip"))
    append_record(second, record(98))

    assert [run.objective for run in read_records([first, second]).values()] == [98, 99]

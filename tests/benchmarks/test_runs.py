import sys

import pytest

from benchmarks.__main__ import main
from benchmarks.cases import Target, read_folder
from benchmarks.generators.network import generate
from benchmarks.measure import measure, rescore
from benchmarks.records import Record, read_records
from tests.app.problems.network.builders import PROBLEM, network, offer, straight

PRICED = network(site_products=[offer("P", unit_cost=2)])


def straight_peer(document, seconds, seed):
    return straight()


def blank(method, **fields):
    return Record(target=Target(name="case", kind="network"), digest="0", method=method, seed=0, time_limit=5, **fields)


def test_written_cases_read_back_and_are_not_overwritten(tmp_path):
    main(words := ["write", str(tmp_path), "--only", "robot-[sm]-*", "--case-seeds", "4"])
    cases = read_folder(tmp_path)

    assert [(case.target.name, case.target.seconds) for case in cases] == [("robot-s-4", 5), ("robot-m-4", 5)]
    assert cases[1].load() == generate("robot", "m", 4)
    with pytest.raises(SystemExit, match="exists"):
        main(words)


def test_a_folder_is_run_recorded_and_resumed(tmp_path, capsys):
    main(["write", str(tmp_path), "--only", "robot-s-1"])
    (tmp_path / "reference.csv").write_text("name,kind,reference,seconds\nrobot-s-1,network,1,20\nother,weaving,1,5\n")
    results = tmp_path / "results.jsonl"
    words = [str(tmp_path), "--results", str(results), "--max-seconds", "15", "--methods", "mip", "lot_for_lot"]
    capsys.readouterr()

    main(words)
    first, written = capsys.readouterr(), results.read_text()
    main(words)

    solved, refused = read_records([results]).values()
    assert (solved.outcome, solved.time_limit, refused.outcome) == ("optimal", 15, "refused")
    assert 0 < solved.first_plan_seconds <= solved.seconds
    assert sys.platform != "linux" or solved.peak_megabytes >= solved.idle_megabytes > 0
    assert "other: skipped" in first.err
    assert "(miss)" in first.out
    assert (capsys.readouterr().out, results.read_text()) == (first.out, written)


def in_two_groups(folder):
    main(["write", str(folder), "--only", "robot-s-1"])
    rows = ["name,kind,reference,group,proved_percent", "robot-s-1,network,1e9,lax,", "robot-s-1,network,1,strict,0.5"]
    (folder / "reference.csv").write_text("\n".join(rows))


def test_a_case_in_two_groups_is_run_once_and_reported_in_both(tmp_path, capsys):
    in_two_groups(tmp_path)
    results = tmp_path / "results.jsonl"
    words = [str(tmp_path), "--results", str(results), "--methods", "mip"]

    def printed(*words):
        capsys.readouterr()
        main(list(words))
        return capsys.readouterr()

    both, written = printed(*words), results.read_text()
    strict = printed(*words, "--group", "strict")

    assert (both.err.count("robot-s-1"), strict.err, results.read_text()) == (1, "", written)
    assert [(run.target.group, run.target.proved_percent) for run in read_records([results]).values()] == [
        ("lax", None),
        ("strict", 0.5),
    ]
    assert printed("report", str(results)).out == both.out
    assert printed("report", str(results), "--group", "strict").out == strict.out
    assert "Meets the target in 1 of 1" in both.out.removesuffix(strict.out)
    assert "Meets the target in 0 of 1" in strict.out


def test_an_unknown_group_is_answered_with_the_known_ones(tmp_path):
    in_two_groups(tmp_path)
    with pytest.raises(SystemExit, match=r"No group 'lacks'\. There are: lax, strict"):
        main([str(tmp_path), "--group", "lacks"])
    with pytest.raises(SystemExit, match="Give a folder"):
        main(["--group", "lax"])


def test_an_outside_peer_is_scored_by_the_evaluator():
    measure(PRICED, record := blank("peer"), straight_peer)
    assert (record.outcome, record.objective) == ("feasible", 20)


@pytest.mark.parametrize(("plan", "reported"), [(straight(9), 18), (straight(), 19), ({"shipments": 1}, 20)])
def test_a_broken_or_misreported_plan_does_not_count(plan, reported):
    rescore(PROBLEM.read_instance(PRICED), plan, record := blank("auto", outcome="feasible", objective=reported))
    assert (record.outcome, record.objective) == ("invalid", None)


def test_a_replan_is_compared_with_a_solve_from_scratch(capsys):
    main(["replan", "--only", "robot-s-1", "--seconds", "1"])
    name, rows, scratch, replanned, _, _, changed = capsys.readouterr().out.splitlines()[-1].strip("| ").split(" | ")
    assert (name, 0 < int(changed) < int(rows)) == ("robot-s-1", True)
    assert float(replanned.replace(",", "")) < 1.1 * float(scratch.replace(",", ""))


def test_two_threads_are_compared_with_one(capsys):
    main(["threads", "--only", "sourcing-s-1", "--max-seconds", "3"])
    name, seconds, one, two, _ = capsys.readouterr().out.splitlines()[-1].strip("| ").split(" | ")
    assert (name, seconds, one) == ("sourcing-s-1", "3", two)

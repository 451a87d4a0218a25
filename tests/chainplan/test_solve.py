import json
from pathlib import Path

import pytest

from tests.chainplan.running import CHAINPLAN, background, save
from tests.support.machine import children, eventually, free_port, is_running
from tests.support.networks import TINY_OPTIMUM, example, monthly_plan, tiny

ENDLESS = ["--method", "hybrid_ga", "--max-generations", 10**9, "--gap", 0, "--time-limit", 600]


def test_a_plan_is_summarised_and_saved(chainplan, where):
    run = chainplan("solve", save(Path("a.json"), tiny()), "--method", "mip", "--output", "result.json", *where)

    assert run.status == 0, run.stderr
    assert run.stdout.startswith("Optimal plan")
    assert "Objective  1,760.00" in run.stdout
    result = json.loads(Path("result.json").read_text())
    assert result["objective"] == pytest.approx(TINY_OPTIMUM)
    assert [row["quantity"] for row in result["plan"]["production"]] == pytest.approx([100])


def test_with_output_to_stdout_all_else_goes_to_stderr(chainplan, where):
    options = ["--method", "hybrid_ga", "--max-generations", 3, "--output", "-"]

    run = chainplan("solve", save(Path("a.json"), tiny()), *options, *where)

    assert run.status == 0, run.stderr
    assert json.loads(run.stdout)["method"] == "hybrid_ga"
    assert "distribution  generation" in run.stderr
    assert "Objective" in run.stderr


def test_without_a_plan_the_status_is_1_and_the_diagnosis_is_shown(chainplan, where):
    network = tiny()
    network["lanes"][1]["capacity"] = 10

    run = chainplan("solve", save(Path("a.json"), network), "--method", "mip", "-o", "result.json", *where)

    assert run.status == 1
    assert run.stdout.startswith("Infeasible")
    assert json.loads(Path("result.json").read_text())["diagnosis"]["summary"] in run.stdout


def test_every_option_reaches_the_job(chainplan, client, embedded_server):
    flags = {"method": "hybrid_ga", "time_limit": 20, "max_generations": 2, "seed": 7, "gap": 0.25, "threads": 2}
    arguments = [f"--{name.replace('_', '-')}={value}" for name, value in flags.items()]
    arguments += ["--alternatives=1", "--parameter=population_size=8", "--url", embedded_server.url]

    run = chainplan("solve", save(Path("a.json"), tiny()), *arguments)

    job = next(client.list_jobs())
    assert job.id in run.stderr
    assert job.options.model_dump() == flags | {"alternatives": 1, "parameters": {"population_size": 8}}


def test_with_no_time_to_search_the_initial_plan_is_the_result(chainplan, where):
    start = ["--initial-plan", save(Path("start.json"), monthly_plan()), "--time-limit", 1e-6]

    run = chainplan("solve", save(Path("a.json"), tiny()), "--method", "mip", *start, "-o", "-", *where)

    assert run.status == 0, run.stderr
    assert json.loads(run.stdout)["objective"] <= 1900


def test_faults_name_the_file_and_the_place_and_hold_no_escape(chainplan, where):
    network = tiny()
    network["demand"][0]["quantity"] = -4
    network["demand"][1]["site"] = "\x1b[2J[/b]"

    run = chainplan("solve", save(Path("a.json"), network), *where)

    heading, first, second = run.stderr.splitlines()
    assert (run.status, run.stdout, heading) == (2, "", "error: 2 faults")
    assert first.startswith("  a.json: demand[0].quantity: ") and first.endswith("(got -4)")
    assert second.startswith(r"  a.json: demand[1].site: no site '\x1b[2J[/b]'")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--method", "simplex"], "--method: no method 'simplex'"),
        (["--time-limit", "0"], "--time-limit: "),
        (["--gap", "nan"], "--gap: "),
        (["--parameter", "size"], "--parameter: write NAME=VALUE"),
        (["--method", "hybrid_ga", "--parameter", "population_size=-1"], "--parameter population_size: "),
        (["--initial-plan", "start.json"], "start.json: production[0].site: no site 'mil'"),
        (["--output", "absent/result.json"], "cannot write absent/result.json"),
    ],
)
def test_a_faulty_option_is_refused_before_anything_is_solved_or_stored(chainplan, client, where, arguments, message):
    save(Path("start.json"), {"production": [{"site": "mil", "product": "chair", "period": "May", "quantity": 1}]})
    stored = list(client.list_instances())

    run = chainplan("solve", save(Path("a.json"), tiny()), *arguments, *where)

    assert (run.status, run.stdout) == (2, "")
    assert run.stderr.startswith(f"error: {message}")
    assert list(client.list_instances()) == stored


def test_a_server_that_is_down_is_named_without_its_password(chainplan):
    port = free_port()

    run = chainplan("solve", save(Path("a.json"), tiny()), "--url", f"http://me:secret@127.0.0.1:{port}")

    assert run.status == 1
    assert run.stderr.startswith(f"error: cannot reach http://127.0.0.1:{port}")
    assert "secret" not in run.stderr


def test_ctrl_c_keeps_the_best_plan(client, tmp_path, where):
    command = [CHAINPLAN, "solve", save(tmp_path / "a.json", example()), *ENDLESS, "-o", "-", *where]
    with background(command, tmp_path) as solve:
        solve.wait_for("generation")
        solvers = children(solve.process.pid)
        run = solve.press_ctrl_c()

    assert run.status == 0, run.stderr
    result = json.loads(run.stdout)
    assert result["stop_reason"] == "stopped"
    evaluation = client.evaluate(client.create_instance(example()).id, result["plan"])
    assert evaluation.feasible
    assert evaluation.objective == pytest.approx(result["objective"])
    assert list(client.list_jobs(status="running")) == []
    eventually(lambda: not any(map(is_running, solvers)), "the solver process to end")


def test_ctrl_c_cancels_a_job_that_is_still_queued(client, embedded_server, tmp_path):
    ahead = embedded_server.api.start_long_job()
    command = [CHAINPLAN, "solve", save(tmp_path / "a.json", tiny()), "--url", embedded_server.url]
    try:
        with background(command, tmp_path) as solve:
            solve.wait_for("is queued")
            run = solve.press_ctrl_c()
    finally:
        client.delete_job(ahead)

    assert run.status == 1
    assert "stopped before it had a plan" in run.stderr
    assert next(client.list_jobs()).status == "cancelled"


def test_a_first_use_says_that_it_compiles_and_can_be_interrupted(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "empty"))

    with background([CHAINPLAN, "solve", save(tmp_path / "a.json", tiny())], tmp_path) as solve:
        solve.wait_for("compiles its kernels")
        run = solve.press_ctrl_c()

    assert run.status == 1
    assert "stopped before it had found a plan" in run.stdout

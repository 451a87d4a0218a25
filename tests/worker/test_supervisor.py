"""A frozen process (SIGSTOP) stands for a solver that is stuck in native code."""

import os
import signal
import subprocess
import sys
import threading
import time

import pytest
from pydantic_core import to_json

from app.problems.options import Options
from tests.support.machine import eventually, is_running
from tests.support.networks import QUICK, TINY_OPTIMUM, endless, example, monthly_plan, tiny
from worker.messages import Order
from worker.solvers.task import Task
from worker.supervisor import SolverDied, SolverError, SolverProcess

QUICK_TASK = Task(tiny(), Options(**QUICK))
GENEROUS_SECONDS = 15


@pytest.fixture(scope="module")
def shared_solver():
    with SolverProcess() as solver:
        yield solver


@pytest.fixture
def solver(shared_solver):
    shared_solver.wait_ready()
    return shared_solver


def solve_and_freeze_at_first_plan(solver, time_limit, *, stop):
    checkpoints, pid = [], solver.pid

    def freeze(result):
        os.kill(pid, signal.SIGSTOP)
        checkpoints.append(result)

    order = Order(to_json(example()), Options(**endless(time_limit)), [], time.monotonic())
    result = solver.solve(order, lambda generations: None, freeze, lambda: stop and bool(checkpoints))
    assert not is_running(pid)
    assert result.plan == checkpoints[-1].plan
    return result.unpacked()


def test_one_process_serves_solve_after_solve(solver):
    pid = solver.pid
    assert [solver.run(QUICK_TASK).objective for _ in range(2)] == [TINY_OPTIMUM] * 2
    assert solver.pid == pid


def test_every_generation_arrives_in_order_before_the_result(solver):
    seen = []
    result = solver.run(Task(example(), Options(**endless() | {"max_generations": 40})), seen.append)
    assert len(seen) == sum(stage.generations for stage in result.stages) >= 40
    for stage in {event.stage for event in seen}:
        numbers = [event.generation for event in seen if event.stage == stage]
        assert numbers == list(range(1, len(numbers) + 1))


def test_a_stop_ends_one_solve_and_keeps_the_process(solver):
    stop, pid = threading.Event(), solver.pid
    result = solver.run(Task(example(), Options(**endless())), lambda event: stop.set(), stop)
    assert result.stop_reason == "stopped"
    assert solver.run(QUICK_TASK).stop_reason == "gap"
    assert solver.pid == pid


def test_a_wait_for_a_report_ends_although_a_signal_holds_it_past_its_timeout(solver):
    link, previous = solver.start(), signal.signal(signal.SIGUSR1, lambda *_: time.sleep(0.3))
    interrupt = threading.Timer(0.05, signal.pthread_kill, (threading.get_ident(), signal.SIGUSR1))
    rescue = threading.Timer(GENEROUS_SECONDS, link.kill)
    interrupt.start()
    rescue.start()
    try:
        assert link.receive(0.2) is None
    finally:
        rescue.cancel()
        interrupt.join()
        signal.signal(signal.SIGUSR1, previous)


def test_a_stuck_solver_is_killed_after_a_stop_and_its_checkpoint_stands(solver):
    result = solve_and_freeze_at_first_plan(solver, 600, stop=True)
    assert (result.outcome, result.stop_reason) == ("feasible", "stopped")
    assert result.seconds < GENEROUS_SECONDS


def test_a_stuck_solver_is_killed_after_its_time_limit_and_its_checkpoint_stands(solver):
    result = solve_and_freeze_at_first_plan(solver, 2, stop=False)
    assert (result.outcome, result.stop_reason) == ("feasible", "time_limit")
    assert 2 < result.seconds < GENEROUS_SECONDS


def test_a_deadline_without_a_plan_gives_a_diagnosis_even_if_the_order_cannot_be_delivered(solver):
    os.kill(solver.pid, signal.SIGSTOP)
    result = solver.run(Task(tiny(name="x" * 5_000_000), Options(time_limit=0.1), starts=[{}]))
    assert (result.outcome, result.plan, result.stop_reason) == ("unknown", None, "time_limit")
    assert "time limit" in result.diagnosis.summary


def test_a_deadline_gives_no_worse_than_a_feasible_start(solver):
    os.kill(solver.pid, signal.SIGSTOP)
    result = solver.run(Task(tiny(), Options(time_limit=0.1), starts=[{}, monthly_plan()]))
    assert (result.outcome, result.objective) == ("feasible", 1900)


def test_a_crash_is_reported_with_its_cause(solver):
    pid = solver.pid
    with pytest.raises(SolverDied, match="killed"):
        solver.run(Task(example(), Options(**endless())), lambda event: is_running(pid) and os.kill(pid, 9))


def test_an_exception_is_reported_with_its_cause(solver):
    with pytest.raises(SolverError, match="no method 'simplex'") as caught:
        solver.run(Task(tiny(), Options(method="simplex")))
    assert not isinstance(caught.value, SolverDied)


def test_the_clock_does_not_run_while_the_process_starts_and_a_stop_does_not_wait_for_it():
    stopped = threading.Event()
    stopped.set()
    with SolverProcess() as solver:
        os.kill(solver.pid, signal.SIGSTOP)
        assert solver.run(QUICK_TASK, stop=stopped).stop_reason == "stopped"
        threading.Timer(2, os.kill, [solver.pid, signal.SIGCONT]).start()
        assert solver.run(Task(tiny(), Options(**QUICK, time_limit=2))).objective == TINY_OPTIMUM


def test_the_process_outlives_the_thread_that_started_it():
    solver = SolverProcess()
    thread = threading.Thread(target=solver.wait_ready)
    thread.start()
    thread.join()
    pid = solver.pid
    with solver:
        assert solver.run(QUICK_TASK).objective == TINY_OPTIMUM
        assert solver.pid == pid
    assert not is_running(pid)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can end a stuck child with its parent")
def test_even_a_stuck_solver_dies_with_its_parent():
    code = (
        "from worker.supervisor import SolverProcess; "
        "solver = SolverProcess(); solver.wait_ready(); print(solver.pid, flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        pid = int(parent.stdout.readline())
        os.kill(pid, signal.SIGSTOP)
        parent.kill()
    eventually(lambda: not is_running(pid), "the solver to die")

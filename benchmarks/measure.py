"""One run of one method on one instance."""

import math
import time
from collections.abc import Sequence
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from typing import Any

from pydantic_core import to_json

from app.jobs.plans.packed import PackedResult
from app.problems.faults import InvalidInput
from app.problems.options import Options
from app.problems.registry import problem_of
from benchmarks.memory import MemoryGauge
from benchmarks.peers.refusal import Unsuitable
from benchmarks.records import Record
from benchmarks.suite import OutsidePeer
from worker.messages import Order
from worker.supervisor import SolverError, SolverProcess

Plan = dict[str, Any]


@cache
def compile_kernels() -> None:
    """In a process of its own, so that the compiler's memory counts towards no run."""
    with SolverProcess() as process:
        process.wait_ready()


def measure(
    document: dict[str, Any],
    record: Record,
    outside_peer: OutsidePeer | None = None,
    starts: Sequence[Plan] = (),
    threads: int = 1,
) -> Plan | None:
    """Make the run that the record describes, fill in its figures, and return its plan."""
    problem = problem_of(document)
    instance = problem.read_instance(document)
    record.maximises = problem.maximises(instance)
    options = Options(method=record.method, time_limit=record.time_limit, seed=record.seed, threads=threads)
    try:
        if outside_peer is None:
            problem.read_parameters(instance, options)
            plan = _run_job(document, options, starts, record)
        else:
            plan = _run_outside(outside_peer, document, record)
    except (InvalidInput, Unsuitable, SolverError) as error:
        record.outcome, record.note = "error" if isinstance(error, SolverError) else "refused", str(error)
        return None
    if plan is not None:
        rescore(instance, plan, record)
    return plan


def rescore(instance: Any, plan: Plan, record: Record) -> None:
    """Only the evaluator's figure counts, and only if the solver reported the same."""
    problem = problem_of({"kind": instance.kind})
    reported, record.objective = record.objective, None
    try:
        evaluation = problem.evaluate(instance, problem.read_plan(instance, plan))
    except InvalidInput as error:
        record.outcome, record.note = "invalid", str(error)
        return
    if not evaluation.feasible:
        record.outcome, record.note = "invalid", evaluation.violations[0].message
    elif reported is not None and not math.isclose(reported, evaluation.objective, rel_tol=1e-7, abs_tol=1e-7):
        record.outcome, record.note = "invalid", f"reported {reported}, but the plan scores {evaluation.objective}"
    else:
        record.objective = evaluation.objective


def _run_job(document: dict[str, Any], options: Options, starts: Sequence[Plan], record: Record) -> Plan | None:
    """In a new solver process, whose peak memory is then this run's alone."""
    with SolverProcess() as process:
        process.wait_ready()
        gauge = MemoryGauge(process.pid)
        record.idle_megabytes = gauge.read()
        order = Order(to_json(document), options, [to_json(start) for start in starts], time.monotonic())

        def on_result(result: PackedResult) -> None:
            if record.first_plan_seconds is None and result.summary.objective is not None:
                record.first_plan_seconds = order.elapsed

        def stopping() -> bool:
            record.peak_megabytes = gauge.read()
            return False

        packed = process.solve(order, lambda generations: None, on_result, stopping)
        on_result(packed)
        record.seconds, record.peak_megabytes = order.elapsed, gauge.read()
    result = packed.unpacked()
    record.outcome, record.objective, record.bound = result.outcome, result.objective, result.bound
    return result.plan


def _run_outside(peer: OutsidePeer, document: dict[str, Any], record: Record) -> Plan | None:
    """In a process of its own: OR-Tools brings a HiGHS that cannot be loaded beside ours."""
    started = time.monotonic()
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        try:
            plan = pool.submit(peer, document, record.time_limit, record.seed).result()
        except (ImportError, BrokenProcessPool) as error:
            raise SolverError(f"{error}; the peers come with `pip install '.[benchmarks]'`") from None
    record.outcome, record.seconds = "unknown" if plan is None else "feasible", time.monotonic() - started
    return plan

"""Linear and mixed-integer programs, solved by HiGHS."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import highspy
import numpy as np
from scipy import sparse

from worker.solvers.budget import Budget

INTERRUPTIBLE_COLUMNS = 30_000
"""A smaller linear program ends soon in any case, and a callback at every pivot would slow it down."""
SMALL_COST, LARGE_COST = 1e-3, 1e6


@dataclass(frozen=True)
class Program:
    """Minimise cost·x + offset, with row_lower ≤ matrix·x ≤ row_upper and lower ≤ x ≤ upper."""

    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    matrix: sparse.csc_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    integer: np.ndarray
    offset: float = 0.0


@dataclass(frozen=True)
class Answer:
    status: Literal["optimal", "infeasible", "unfinished"]
    values: np.ndarray | None = None
    objective: float = math.inf
    bound: float = -math.inf
    duals: np.ndarray | None = None
    """Of the rows, for a linear program solved to the end."""


def optimise(
    program: Program,
    budget: Budget,
    *,
    start: np.ndarray | None = None,
    on_solution: Callable[[np.ndarray], object] | None = None,
    on_bound: Callable[[float], None] | None = None,
    threads: int = 1,
    **options: Any,
) -> Answer:
    """Solve within the budget, as far as HiGHS keeps to it. `options` are HiGHS's own."""
    if len(program.cost) == 0:
        return _without_columns(program)
    if budget.spent:
        return Answer("unfinished")
    money = _money(program.cost)
    highs = _new_highs(threads=threads, mip_abs_gap=1e-9, **options)
    if _load(highs, program, money) == highspy.HighsStatus.kError:
        return Answer("unfinished")
    mixed = bool(program.integer.any())
    if start is not None and mixed:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)

    def check(event: Any) -> None:
        if mixed and on_bound is not None:
            on_bound(money * event.data_out.mip_dual_bound)
        if budget.spent:
            event.interrupt()

    if mixed:
        highs.cbMipInterrupt.subscribe(check)
    elif len(program.cost) > INTERRUPTIBLE_COLUMNS:
        highs.cbSimplexInterrupt.subscribe(check)
    if on_solution is not None and mixed:
        highs.cbMipImprovingSolution.subscribe(lambda event: on_solution(np.array(event.data_out.mip_solution)))
    highs.setOptionValue("time_limit", max(budget.remaining, 1e-3))
    highs.run()
    found = _answer(highs, mixed)
    duals = None if found.duals is None else money * found.duals
    return replace(found, objective=money * found.objective, bound=money * found.bound, duals=duals)


def savings(program: Program, rows: np.ndarray, most: int, budget: Budget) -> dict[int, tuple[float, bool]] | None:
    """What one more unit of each row's upper bound saves in a linear program, and whether that figure is exact.

    A dual value is only an upper limit to it, so the `most` largest are checked by solving again while time remains.
    """
    highs, money = _new_highs(threads=1), _money(program.cost)

    def solve() -> float | None:
        # The limit applies to the sum of all runs.
        highs.setOptionValue("time_limit", highs.getRunTime() + max(budget.remaining, 1e-3))
        highs.run()
        solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return money * highs.getObjectiveValue() if solved else None

    if budget.spent or _load(highs, program, money) == highspy.HighsStatus.kError or (base := solve()) is None:
        return None
    duals = (-money * np.array(highs.getSolution().row_dual)[rows]).clip(min=0)
    found = {row: (dual, dual == 0) for row, dual in zip(rows.tolist(), duals.tolist(), strict=True)}
    for row in rows[np.argsort(-duals, kind="stable")[: min(most, np.count_nonzero(duals))]].tolist():
        highs.changeRowBounds(row, program.row_lower[row], program.row_upper[row] + 1)
        if budget.spent or (eased := solve()) is None:
            break
        found[row] = max(base - eased, 0.0), True
        highs.changeRowBounds(row, program.row_lower[row], program.row_upper[row])
    return found


def _money(cost: np.ndarray) -> float:
    """The unit in which HiGHS is given the costs. It takes one below 1e-7 for nothing, and stalls on one of 1e9."""
    sizes = np.abs(cost[cost != 0])
    if len(sizes) == 0:
        return 1.0
    largest, smallest = sizes.max() / LARGE_COST, sizes.min() / SMALL_COST
    return float(2.0 ** round(math.log2(max(min(max(largest, 1.0), smallest), largest / 1e3))))


def _new_highs(**options: Any) -> Any:
    # HiGHS refuses to run with any thread count but the one that its scheduler was first started with.
    highspy.Highs.resetGlobalScheduler(True)
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS does not take {name}={value!r}")
    return highs


def _without_columns(program: Program) -> Answer:
    if (program.row_lower > 1e-9).any() or (program.row_upper < -1e-9).any():
        return Answer("infeasible")
    return Answer("optimal", np.zeros(0), program.offset, program.offset, np.zeros(len(program.row_lower)))


def _load(highs: Any, program: Program, money: float) -> Any:
    matrix = program.matrix
    return highs.passModel(
        matrix.shape[1],
        matrix.shape[0],
        matrix.nnz,
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        program.offset / money,
        program.cost / money,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        program.integer.astype(np.int32),
    )


def _answer(highs: Any, mixed: bool) -> Answer:
    status, info, statuses = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
    # No program here is unbounded: costs are never negative on a column without an upper bound.
    if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
        return Answer("infeasible")
    optimal = status == statuses.kOptimal
    bound = info.mip_dual_bound if mixed else info.objective_function_value if optimal else -math.inf
    if not info.valid or info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Answer("unfinished", bound=bound if info.valid else -math.inf)
    solution = highs.getSolution()
    duals = np.array(solution.row_dual) if optimal and not mixed else None
    values = np.array(solution.col_value)
    return Answer("optimal" if optimal else "unfinished", values, info.objective_function_value, bound, duals)

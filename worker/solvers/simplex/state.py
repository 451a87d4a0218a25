"""The arrays of a linear program: minimise cost·x with matrix·x + slack = target, and finite bounds on everything.

Each row has a slack column, after the others. A *place* is a number for both a basic column and its pivot row.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from worker.solvers.records import record

NONBASIC = -1
SOLVED, CUT_OFF, INFEASIBLE, UNFINISHED = range(4)
FEASIBLE, OPTIMAL, ZERO = 1e-9, 1e-9, 1e-13
"""Tolerances, for a program that is scaled to have values and costs near 1."""
MOST_ETAS = 512
FAR = 1e6
"""The upper bound of a slack."""

ENTRY = record("value", indices="index")
COLUMN = record("lower upper value reduced alpha weight cost", integers="place saved_in", indices="first last")
ROW = record("target", integers="place count", indices="first priced last")
"""Its entries up to `priced` are those of columns whose reduced costs are kept up to date."""
PLACE = record("pivot overlap", "overlap_in", integers="listed", indices="column row")
ETA = record("pivot", indices="place leaving first last")
SAVED = record("lower upper value reduced weight", integers="place", indices="column")
CANDIDATE = record("alpha room", indices="column")
TOTALS = record(
    "objective saved_objective",
    "move saved etas saved_etas listed pending refactored work eta_work factor_work pivots row_length saved_eta_work",
)


class Lp(NamedTuple):
    columns: np.ndarray
    rows: np.ndarray
    by_column: np.ndarray
    by_row: np.ndarray
    places: np.ndarray
    starts: np.ndarray
    """For each of the four triangles, where each place's entries begin."""
    triangles: np.ndarray
    """The factors of the basis: lower and upper, by column and by row."""
    etas: np.ndarray
    """The pivots since it was factorised."""
    eta_entries: np.ndarray
    eta_marks: np.ndarray
    """By place, a bit for each eta that it occurs in. The last row is scratch."""
    vector: np.ndarray
    """By place. All zero between solves."""
    marks: np.ndarray
    """A bit for each place where the vector may be other than zero."""
    result: np.ndarray
    """The nonzeros that the last solve left."""
    infeasible: np.ndarray
    """The places whose columns may be out of bounds."""
    touched: np.ndarray
    candidates: np.ndarray
    journal: np.ndarray
    """Columns as they were before this move."""
    scratch: np.ndarray
    totals: np.ndarray


LOWER, UPPER, LOWER_BY_ROW, UPPER_BY_ROW = range(4)


def new_lp(matrix: sparse.sparray, target: np.ndarray, equal: np.ndarray, priced: int) -> Lp:
    """With all costs and bounds zero. Columns from `priced` on must always be fixed, and use no `equal` row."""
    height, width = matrix.shape
    whole = sparse.hstack([matrix, sparse.eye_array(height)], format="csc")
    columns = np.zeros(width + height, COLUMN)
    columns["first"], columns["last"] = whole.indptr[:-1], whole.indptr[1:]
    columns["place"][:width], columns["weight"] = NONBASIC, 1
    columns["upper"][width:] = FAR * ~equal

    cells = whole.tocoo()
    unpriced = (cells.col >= priced) & np.where(cells.col >= width, equal[cells.row], True)
    order = np.argsort(2 * cells.row.astype(np.int64) + unpriced, kind="stable")
    rows, counts = np.zeros(height, ROW), np.bincount(cells.row, minlength=height)
    rows["target"], rows["last"] = target, counts.cumsum()
    rows["first"] = rows["last"] - counts
    rows["priced"] = rows["last"] - np.bincount(cells.row[unpriced], minlength=height)
    room, totals = 4 * whole.nnz + 50_000, np.zeros(1, TOTALS)
    totals["move"] = 1
    return Lp(
        columns=columns,
        rows=rows,
        by_column=_entries(whole.indices, whole.data),
        by_row=_entries(cells.col[order], cells.data[order]),
        places=np.zeros(height, PLACE),
        starts=np.zeros((4, height + 2), np.uint32),
        triangles=np.zeros((4, room), ENTRY),
        etas=np.zeros(MOST_ETAS, ETA),
        eta_entries=np.zeros(4 * height + 100_000, ENTRY),
        eta_marks=np.zeros((height + 1, MOST_ETAS // 64), np.int64),
        vector=np.zeros(height),
        marks=np.zeros(height // 64 + 1, np.int64),
        result=np.zeros(height + 1, ENTRY),
        infeasible=np.zeros(height, np.uint32),
        touched=np.zeros(len(columns), np.uint32),
        candidates=np.zeros(len(columns), CANDIDATE),
        journal=np.zeros(len(columns), SAVED),
        scratch=np.zeros((4, len(columns) + 1), np.int32),
        totals=totals,
    )


def drop_basis(lp: Lp) -> None:
    """Make the slacks basic. A `refresh` must follow."""
    lp.columns["place"], lp.columns["weight"] = NONBASIC, 1
    lp.columns["place"][len(lp.columns) - len(lp.rows) :] = 0


def _entries(indices: np.ndarray, values: np.ndarray) -> np.ndarray:
    entries = np.zeros(len(values), ENTRY)
    entries["index"], entries["value"] = indices, values
    return entries

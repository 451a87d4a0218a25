"""LU factors of a basis that is nearly triangular, as that of a network with some side constraints is.

Columns with one row left are peeled off. When none is left, a row is *torn* out, inequalities first, and peeling goes
on. Only the torn rows and the columns left over need elimination (Gilbert and Peierls).
"""

from worker.solvers.compiled import inlined, routine
from worker.solvers.simplex.state import LOWER, LOWER_BY_ROW, NONBASIC, UPPER, UPPER_BY_ROW, ZERO, Lp

FREE, TORN = -1, -2
LEFT, QUEUE, OVER, SEEN = range(4)
"""Scratch rows: each column's count of free rows, those with one, those with none, and the torn rows of a column."""
SMALLEST_PIVOT, PIVOT_SHARE = 1e-9, 0.1


@routine
def factorise(lp: Lp) -> bool:
    """Number the places afresh. False if the basis is singular or its factors do not fit."""
    rows, starts = lp.rows, lp.starts
    peeled = _peel(lp)
    starts[LOWER, 0] = starts[UPPER, 0] = 0
    for place in range(len(rows)):
        if max(starts[LOWER, place], starts[UPPER, place]) + len(rows) > lp.triangles.shape[1]:
            return False
        if place >= peeled:
            lp.places[place].column = lp.scratch[OVER, place - peeled]
        if not _factor_column(lp, place, peeled):
            return False
    lower = lp.triangles[LOWER]
    for entry in range(starts[LOWER, len(rows)]):
        lower[entry].index = rows[lower[entry].index].place
    for place in range(len(rows)):
        lp.columns[lp.places[place].column].place = place
    _transpose(lp, LOWER, LOWER_BY_ROW)
    _transpose(lp, UPPER, UPPER_BY_ROW)
    return True


@routine
def _peel(lp: Lp) -> int:
    rows, columns, by_row, by_column = lp.rows, lp.columns, lp.by_row, lp.by_column
    left, queue, over = lp.scratch[LEFT], lp.scratch[QUEUE], lp.scratch[OVER]
    queued = peeled = spare = tearing = 0
    for row in range(len(rows)):
        rows[row].place, rows[row].count = FREE, 0
    for column in range(len(columns)):
        left[column] = 0 if columns[column].place == NONBASIC else columns[column].last - columns[column].first
        if left[column] == 1:
            queue[queued] = column
            queued += 1
    for _ in range(len(rows)):
        row = -1
        while queued > 0 and row < 0:
            queued -= 1
            column = queue[queued]
            if left[column] == 1:
                for entry in range(columns[column].first, columns[column].last):
                    if rows[by_column[entry].index].place == FREE:
                        row = by_column[entry].index
                left[column], rows[row].place = 0, peeled
                lp.places[peeled].column, lp.places[peeled].row = column, row
                peeled += 1
        if row < 0:
            # Callers put their side constraints last.
            while rows[len(rows) - 1 - tearing].place != FREE:
                tearing += 1
            row = len(rows) - 1 - tearing
            rows[row].place = TORN
        for entry in range(rows[row].first, rows[row].last):
            other = by_row[entry].index
            if left[other] > 0:
                left[other] -= 1
                if left[other] == 1:
                    queue[queued] = other
                    queued += 1
                elif left[other] == 0:
                    over[spare] = other
                    spare += 1
    return peeled


@inlined
def _add_to_torn(lp: Lp, row: int, amount: float, seen: int) -> int:
    """The vector is by row here. A value of exactly 0 means that the row is not listed."""
    if lp.vector[row] == 0:
        lp.scratch[SEEN, seen] = row
        seen += 1
    lp.vector[row] = (lp.vector[row] + amount) or 1e-300
    return seen


@inlined
def _add_upper(lp: Lp, place: int, earlier: int, value: float, seen: int) -> int:
    starts, lower = lp.starts, lp.triangles[LOWER]
    entry = lp.triangles[UPPER, starts[UPPER, place + 1]]
    entry.index, entry.value = earlier, value
    starts[UPPER, place + 1] += 1
    for below in range(starts[LOWER, earlier], starts[LOWER, earlier + 1]):
        seen = _add_to_torn(lp, lower[below].index, -value * lower[below].value, seen)
    return seen


@routine
def _factor_column(lp: Lp, place: int, peeled: int) -> bool:
    rows, starts, vector, listed = lp.rows, lp.starts, lp.vector, lp.scratch[SEEN]
    column, seen, pivot = lp.columns[lp.places[place].column], 0, 0.0
    starts[UPPER, place + 1], end = starts[UPPER, place], starts[LOWER, place]
    for entry in range(column.first, column.last):
        row, value = lp.by_column[entry].index, lp.by_column[entry].value
        if rows[row].place == place:
            pivot = value
        elif 0 <= rows[row].place < peeled:
            seen = _add_upper(lp, place, rows[row].place, value, seen)
        else:
            seen = _add_to_torn(lp, row, value, seen)
    if place >= peeled:
        for earlier in range(peeled, place):
            if abs(vector[lp.places[earlier].row]) > ZERO:
                seen = _add_upper(lp, place, earlier, vector[lp.places[earlier].row], seen)
        chosen = _pivot_row(lp, seen)
        if chosen >= 0:
            rows[chosen].place, lp.places[place].row, pivot = place, chosen, vector[chosen]
    for number in range(seen):
        torn = listed[number]
        if rows[torn].place == TORN and abs(vector[torn]) > ZERO and pivot != 0:
            lp.triangles[LOWER, end].index, lp.triangles[LOWER, end].value = torn, vector[torn] / pivot
            rows[torn].count += 1
            end += 1
        vector[torn] = 0.0
    starts[LOWER, place + 1] = end
    lp.places[place].pivot = 1 / pivot
    return pivot != 0


@routine
def _pivot_row(lp: Lp, seen: int) -> int:
    """Among the large entries, the one whose row is the sparsest so far."""
    rows, listed, largest, best = lp.rows, lp.scratch[SEEN], 0.0, -1
    for number in range(seen):
        if rows[listed[number]].place == TORN:
            largest = max(largest, abs(lp.vector[listed[number]]))
    for number in range(seen):
        row = listed[number]
        large = rows[row].place == TORN and abs(lp.vector[row]) >= max(PIVOT_SHARE * largest, SMALLEST_PIVOT)
        if large and (best < 0 or rows[row].count < rows[best].count):
            best = row
    return best


@routine
def _transpose(lp: Lp, source: int, target: int) -> None:
    size, starts, ends = len(lp.rows), lp.starts[source], lp.starts[target]
    entries, turned = lp.triangles[source], lp.triangles[target]
    for place in range(size + 2):
        ends[place] = 0
    for entry in range(starts[size]):
        ends[entries[entry].index + 2] += 1
    for place in range(size):
        ends[place + 2] += ends[place + 1]
    for place in range(size):
        for entry in range(starts[place], starts[place + 1]):
            other = entries[entry].index + 1
            turned[ends[other]].index, turned[ends[other]].value = place, entries[entry].value
            ends[other] += 1

"""Solving with the basis, in a time that follows the nonzeros: a bit for each place shows where they are."""

from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from worker.solvers.compiled import inlined, routine
from worker.solvers.simplex.state import LOWER, LOWER_BY_ROW, UPPER, UPPER_BY_ROW, ZERO, Lp


@inlined
def scatter(lp: Lp, column: int, amount: float) -> None:
    """Add a multiple of a column to the vector."""
    for entry in range(lp.columns[column].first, lp.columns[column].last):
        place = lp.rows[lp.by_column[entry].index].place
        lp.vector[place] += amount * lp.by_column[entry].value
        lp.marks[place >> 6] |= 1 << (place & 63)


@inlined
def _eliminate(lp: Lp, triangle: int, upwards: bool, divide: bool) -> None:
    vector, marks, places = lp.vector, lp.marks, lp.places
    starts, entries, work = lp.starts[triangle], lp.triangles[triangle], 0
    for step in range(len(marks)):
        word = step if upwards else len(marks) - 1 - step
        waiting = marks[word]
        while waiting != 0:
            bit = trailing_zeros(waiting) if upwards else 63 - leading_zeros(waiting)
            place = (word << 6) + bit
            value = vector[place]
            if abs(value) > ZERO:
                if divide:
                    vector[place] = value = value * places[place].pivot
                for entry in range(starts[place], starts[place + 1]):
                    other = entries[entry].index
                    vector[other] -= value * entries[entry].value
                    marks[other >> 6] |= 1 << (other & 63)
                work += 1 + starts[place + 1] - starts[place]
            else:
                vector[place] = 0.0
            waiting = marks[word] & (-2 << bit if upwards else ~(-1 << bit))
    lp.totals[0].work += work + (len(marks) >> 3)


@routine
def gather(lp: Lp) -> int:
    """Move the vector's nonzeros to the result, and count them."""
    vector, marks, result, count = lp.vector, lp.marks, lp.result, 0
    for word in range(len(marks)):
        waiting = marks[word]
        if waiting != 0:
            marks[word] = 0
            while waiting != 0:
                place = (word << 6) + trailing_zeros(waiting)
                waiting &= waiting - 1
                result[count].index, result[count].value = place, vector[place]
                count += abs(vector[place]) > ZERO
                vector[place] = 0.0
    return count


@routine
def forward(lp: Lp) -> int:
    """Express the vector in the basic columns."""
    _eliminate(lp, LOWER, True, False)
    _eliminate(lp, UPPER, False, True)
    vector, marks, etas, entries, totals = lp.vector, lp.marks, lp.etas, lp.eta_entries, lp.totals[0]
    work = totals.etas >> 1
    for number in range(totals.etas):
        eta = etas[number]
        value = vector[eta.place]
        if abs(value) > ZERO:
            vector[eta.place] = value = value * eta.pivot
            for entry in range(eta.first, eta.last):
                other = entries[entry].index
                vector[other] -= value * entries[entry].value
                marks[other >> 6] |= 1 << (other & 63)
            work += eta.last - eta.first
    totals.work += work
    totals.eta_work += work
    return gather(lp)


@routine
def backward(lp: Lp, start: int) -> int:
    """A row of the inverse; or, with `start` below 0 and no etas, the vector times the inverse."""
    if start >= 0:
        _through_etas(lp, start)
    _eliminate(lp, UPPER_BY_ROW, True, True)
    _eliminate(lp, LOWER_BY_ROW, False, False)
    return gather(lp)


@routine
def _through_etas(lp: Lp, start: int) -> None:
    vector, marks, entries, occurs, totals = lp.vector, lp.marks, lp.eta_entries, lp.eta_marks, lp.totals[0]
    due, words, work = occurs[len(vector)], (totals.etas + 63) >> 6, 0
    vector[start] = 1.0
    marks[start >> 6] |= 1 << (start & 63)
    for word in range(words):
        due[word] = occurs[start, word]
    for word in range(words - 1, -1, -1):
        waiting = due[word]
        while waiting != 0:
            bit = 63 - leading_zeros(waiting)
            eta = lp.etas[(word << 6) + bit]
            value = vector[eta.place]
            for entry in range(eta.first, eta.last):
                value -= vector[entries[entry].index] * entries[entry].value
            work += 2 + eta.last - eta.first
            if abs(value) > ZERO:
                vector[eta.place] = value * eta.pivot
                marks[eta.place >> 6] |= 1 << (eta.place & 63)
                for earlier in range(word + 1):
                    due[earlier] |= occurs[eta.place, earlier]
            else:
                vector[eta.place] = 0.0
            waiting = due[word] & ~(-1 << bit)
    totals.work += work
    totals.eta_work += work


@routine
def add_eta(lp: Lp, place: int, count: int) -> None:
    """Record that the column in the result takes this place."""
    totals, result, entries, occurs = lp.totals[0], lp.result, lp.eta_entries, lp.eta_marks
    number = totals.etas
    eta, end = lp.etas[number], eta_end(lp, number)
    eta.place, eta.leaving, eta.first = place, lp.places[place].column, end
    for entry in range(count):
        occurs[result[entry].index, number >> 6] |= 1 << (number & 63)
        if result[entry].index == place:
            eta.pivot = 1 / result[entry].value
        else:
            entries[end].index, entries[end].value = result[entry].index, result[entry].value
            end += 1
    eta.last = end
    totals.etas += 1


@inlined
def eta_end(lp: Lp, count: int) -> int:
    return 0 if count == 0 else lp.etas[count - 1].last


@routine
def drop_etas(lp: Lp, kept: int) -> None:
    totals, occurs = lp.totals[0], lp.eta_marks
    for number in range(totals.etas - 1, kept - 1, -1):
        eta, others = lp.etas[number], ~(1 << (number & 63))
        lp.places[eta.place].column = eta.leaving
        occurs[eta.place, number >> 6] &= others
        for entry in range(eta.first, eta.last):
            occurs[lp.eta_entries[entry].index, number >> 6] &= others
    totals.etas = kept

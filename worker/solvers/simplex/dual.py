"""The pivots. The objective only ever rises, so a solve can end as soon as it passes what the caller would accept."""

from worker.solvers.compiled import routine
from worker.solvers.simplex.basis import catch_up, move_to, refresh, save, shift_basics, watch
from worker.solvers.simplex.solves import add_eta, backward, eta_end, forward, scatter
from worker.solvers.simplex.state import (
    CUT_OFF,
    FEASIBLE,
    INFEASIBLE,
    MOST_ETAS,
    NONBASIC,
    OPTIMAL,
    SOLVED,
    UNFINISHED,
    Lp,
)

SMALLEST_ALPHA, LEAST_WEIGHT = 1e-8, 1e-4
LOOKED_AT = 400
"""The leaving column is chosen among this many of those that became infeasible last."""


@routine
def solve(lp: Lp, cutoff: float, most_pivots: int) -> int:
    """After any outcome it may be called again, with the same bounds or others."""
    totals = lp.totals[0]
    for _ in range(most_pivots):
        if totals.objective > cutoff:
            return CUT_OFF
        full = totals.etas == MOST_ETAS or eta_end(lp, totals.etas) + len(lp.rows) > len(lp.eta_entries)
        if full or totals.eta_work > 6 * totals.factor_work:
            refresh(lp)
        catch_up(lp)
        place = _leaving_place(lp)
        if place < 0:
            return SOLVED
        outcome = _pivot(lp, place, cutoff)
        if outcome != UNFINISHED:
            return outcome
    return UNFINISHED


@routine
def refresh_if_due(lp: Lp) -> bool:
    """Best called between moves, since a move that refreshes must do so again to be undone."""
    totals = lp.totals[0]
    due = totals.eta_work > totals.factor_work or totals.etas > MOST_ETAS - 100
    due |= 2 * (eta_end(lp, totals.etas) + len(lp.rows)) > len(lp.eta_entries)
    if due:
        refresh(lp)
    return due


@routine
def _leaving_place(lp: Lp) -> int:
    totals, listed, best, worst, seen = lp.totals[0], lp.infeasible, -1, 0.0, 0
    entry = totals.listed
    while entry > 0 and seen < LOOKED_AT:
        entry -= 1
        place = lp.places[listed[entry]]
        column = lp.columns[place.column]
        excess = max(column.lower - column.value, column.value - column.upper)
        if excess <= FEASIBLE:
            place.listed = 0
            totals.listed -= 1
            listed[entry] = listed[totals.listed]
        else:
            seen += 1
            if excess * excess > worst * column.weight:
                best, worst = listed[entry], excess * excess / column.weight
    return best


@routine
def _price_row(lp: Lp, place: int, sign: float) -> int:
    """Set `alpha` in the nonbasic columns that move the one in this place, and list them as touched."""
    columns, by_row, touched, count, work = lp.columns, lp.by_row, lp.touched, 0, 0
    lp.totals[0].row_length = backward(lp, place)
    for entry in range(lp.totals[0].row_length):
        row, weight = lp.rows[lp.places[lp.result[entry].index].row], sign * lp.result[entry].value
        work += row.priced - row.first
        for cell in range(row.first, row.priced):
            column = columns[by_row[cell].index]
            if column.place == NONBASIC:
                if column.alpha == 0:
                    touched[count] = by_row[cell].index
                    count += 1
                column.alpha = (column.alpha + weight * by_row[cell].value) or 1e-300
    lp.totals[0].work += work + 2 * count
    return count


@routine
def _list_candidates(lp: Lp, touched: int) -> int:
    count = 0
    for entry in range(touched):
        column = lp.columns[lp.touched[entry]]
        side = -1.0 if column.value > column.lower else 1.0
        if side * column.alpha > SMALLEST_ALPHA and column.lower < column.upper:
            candidate = lp.candidates[count]
            candidate.column, candidate.alpha = lp.touched[entry], side * column.alpha
            candidate.room = max(side * column.reduced, 0.0)
            count += 1
    return count


@routine
def _next_breakpoint(lp: Lp, count: int) -> int:
    """Harris's rule: the largest pivot among the nearest. It swaps places with the last candidate."""
    candidates, reach, best = lp.candidates, 1e300, -1
    for entry in range(count):
        if candidates[entry].room + OPTIMAL < reach * candidates[entry].alpha:
            reach = (candidates[entry].room + OPTIMAL) / candidates[entry].alpha
    for entry in range(count):
        near = candidates[entry].room <= reach * candidates[entry].alpha * (1 + 1e-14)
        if near and (best < 0 or candidates[entry].alpha > candidates[best].alpha):
            best = entry
    one, last = candidates[best], candidates[count - 1]
    one.column, last.column = last.column, one.column
    one.alpha, last.alpha = last.alpha, one.alpha
    one.room, last.room = last.room, one.room
    lp.totals[0].work += count
    return count - 1


@routine
def _pivot(lp: Lp, place: int, cutoff: float) -> int:
    """Columns whose whole range does not make up for the excess are flipped to their other bound on the way."""
    totals, columns = lp.totals[0], lp.columns
    leaving = columns[lp.places[place].column]
    sign = 1.0 if leaving.value > leaving.upper else -1.0
    bound = leaving.upper if sign > 0 else leaving.lower
    touched = _price_row(lp, place, sign)
    totals.pivots += 1

    excess, objective, outcome = sign * (leaving.value - bound), totals.objective, INFEASIBLE
    left = listed = _list_candidates(lp, touched)
    while left > 0 and outcome == INFEASIBLE:
        left = _next_breakpoint(lp, left)
        candidate = lp.candidates[left]
        span = columns[candidate.column].upper - columns[candidate.column].lower
        if objective + candidate.room / candidate.alpha * excess > cutoff:
            outcome = CUT_OFF
        elif excess <= candidate.alpha * span + FEASIBLE:
            outcome = UNFINISHED
        excess -= candidate.alpha * span
        objective += candidate.room * span
    if outcome != UNFINISHED:
        for entry in range(touched):
            columns[lp.touched[entry]].alpha = 0.0
        return outcome

    _measure_overlaps(lp, place)
    for entry in range(left + 1, listed):
        flipped = columns[lp.candidates[entry].column]
        save(lp, lp.candidates[entry].column)
        move_to(lp, lp.candidates[entry].column, flipped.lower if flipped.value > flipped.lower else flipped.upper)
    catch_up(lp)
    _exchange(lp, place, left, touched, sign)
    return UNFINISHED


@routine
def _measure_overlaps(lp: Lp, place: int) -> None:
    """The inner products of the row of the inverse that is in the result, with itself and with all other rows."""
    totals, result, square = lp.totals[0], lp.result, 0.0
    for entry in range(totals.row_length):
        other = result[entry].index
        square += result[entry].value ** 2
        lp.vector[other] = result[entry].value
        lp.marks[other >> 6] |= 1 << (other & 63)
    save(lp, lp.places[place].column)
    lp.columns[lp.places[place].column].weight = square
    for entry in range(forward(lp)):
        lp.places[result[entry].index].overlap = result[entry].value
        lp.places[result[entry].index].overlap_in = totals.pivots


@routine
def _reweigh(lp: Lp, count: int, weight: float, pivot: float) -> None:
    """Dual steepest edge (Forrest and Goldfarb): a basic column's weight is the square of its row of the inverse."""
    for entry in range(count):
        place, ratio = lp.places[lp.result[entry].index], lp.result[entry].value / pivot
        column = lp.columns[place.column]
        overlap = place.overlap if place.overlap_in == lp.totals[0].pivots else 0.0
        column.weight = max(column.weight + ratio * (ratio * weight - 2 * overlap), LEAST_WEIGHT)


@routine
def _exchange(lp: Lp, place: int, chosen: int, touched: int, sign: float) -> None:
    columns, number = lp.columns, lp.candidates[chosen].column
    entering, leaving = columns[number], columns[lp.places[place].column]
    alpha, bound = sign * entering.alpha, leaving.upper if sign > 0 else leaving.lower
    rate, step = lp.candidates[chosen].room / lp.candidates[chosen].alpha, (leaving.value - bound) / alpha
    lp.totals[0].objective += step * entering.reduced
    save(lp, number)
    for entry in range(touched):
        column = columns[lp.touched[entry]]
        if abs(rate * column.alpha) > 1e-15:
            save(lp, lp.touched[entry])
            column.reduced -= rate * column.alpha
        column.alpha = 0.0

    scatter(lp, number, 1.0)
    count, pivot = forward(lp), 0.0
    for entry in range(count):
        if lp.result[entry].index == place:
            pivot = lp.result[entry].value
    trusted = abs(pivot - alpha) <= 1e-6 * abs(alpha)
    if trusted:
        shift_basics(lp, count, step)
        weight = leaving.weight
        _reweigh(lp, count, weight, pivot)
        entering.weight = max(weight / pivot**2, LEAST_WEIGHT)
        add_eta(lp, place, count)
    save(lp, lp.places[place].column)
    leaving.value, leaving.reduced, leaving.place = bound, -sign * rate, NONBASIC
    entering.value, entering.reduced, entering.place = entering.value + step, 0.0, place
    lp.places[place].column = number
    if trusted:
        watch(lp, place)
    else:
        refresh(lp)

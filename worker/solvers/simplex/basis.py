"""The values and reduced costs that go with a basis, and the journal that can bring earlier ones back."""

from worker.solvers.compiled import inlined, routine
from worker.solvers.simplex.factors import factorise
from worker.solvers.simplex.solves import backward, drop_etas, eta_end, forward, gather, scatter
from worker.solvers.simplex.state import FEASIBLE, LOWER, NONBASIC, OPTIMAL, UPPER, Lp


@inlined
def save(lp: Lp, number: int) -> None:
    """Call this before a column changes."""
    column, totals = lp.columns[number], lp.totals[0]
    if column.saved_in != totals.move:
        column.saved_in = totals.move
        saved = lp.journal[totals.saved]
        saved.column, saved.place, saved.weight = number, column.place, column.weight
        saved.lower, saved.upper, saved.value, saved.reduced = column.lower, column.upper, column.value, column.reduced
        totals.saved += 1


@inlined
def watch(lp: Lp, place: int) -> None:
    column = lp.columns[lp.places[place].column]
    if max(column.lower - column.value, column.value - column.upper) > FEASIBLE and not lp.places[place].listed:
        lp.places[place].listed = 1
        lp.infeasible[lp.totals[0].listed] = place
        lp.totals[0].listed += 1


@routine
def set_bounds(lp: Lp, number: int, lower: float, upper: float) -> None:
    column = lp.columns[number]
    if column.lower != lower or column.upper != upper:
        save(lp, number)
        column.lower, column.upper = lower, upper
        if column.place == NONBASIC:
            move_to(lp, number, upper if column.reduced < -OPTIMAL else lower)
        else:
            watch(lp, column.place)


@routine
def fix_unpriced(lp: Lp, number: int, value: float) -> None:
    """For a column that is always fixed. Its reduced cost follows from those of its rows' slacks."""
    column, slacks = lp.columns[number], len(lp.columns) - len(lp.rows)
    save(lp, number)
    column.lower = column.upper = value
    column.reduced = column.cost
    for entry in range(column.first, column.last):
        column.reduced += lp.by_column[entry].value * lp.columns[slacks + lp.by_column[entry].index].reduced
    move_to(lp, number, value)


@inlined
def move_to(lp: Lp, number: int, value: float) -> None:
    """Move a nonbasic column. The basic ones follow at the next `catch_up`."""
    column = lp.columns[number]
    change = value - column.value
    if change != 0:
        column.value = value
        lp.totals[0].objective += change * column.reduced
        lp.totals[0].pending = 1
        scatter(lp, number, change)


@routine
def catch_up(lp: Lp) -> None:
    if lp.totals[0].pending:
        lp.totals[0].pending = 0
        shift_basics(lp, forward(lp), 1.0)


@routine
def shift_basics(lp: Lp, count: int, step: float) -> None:
    """Take a multiple of the result from the basic columns."""
    for entry in range(count):
        place = lp.result[entry].index
        save(lp, lp.places[place].column)
        lp.columns[lp.places[place].column].value -= step * lp.result[entry].value
        watch(lp, place)
    lp.totals[0].work += 3 * count


@routine
def commit(lp: Lp) -> None:
    """Make this the state that `undo` returns to."""
    totals = lp.totals[0]
    totals.move = totals.move % 2_000_000_000 + 1
    totals.saved, totals.saved_etas, totals.saved_objective, totals.refactored = 0, totals.etas, totals.objective, 0
    totals.saved_eta_work = totals.eta_work


@routine
def undo(lp: Lp) -> None:
    totals = lp.totals[0]
    _forget_changes(lp)
    for entry in range(totals.saved):
        saved = lp.journal[entry]
        column = lp.columns[saved.column]
        column.lower, column.upper, column.value, column.reduced = saved.lower, saved.upper, saved.value, saved.reduced
        column.place, column.weight = saved.place, saved.weight
    totals.work += totals.saved
    if totals.refactored:
        refresh(lp)
    else:
        # Only the etas that stay speak for a new factorisation.
        lasting = eta_end(lp, totals.saved_etas) / max(eta_end(lp, totals.etas), 1)
        totals.eta_work = totals.saved_eta_work + int(lasting * (totals.eta_work - totals.saved_eta_work))
        drop_etas(lp, totals.saved_etas)
        totals.objective = totals.saved_objective
    commit(lp)


@routine
def _forget_changes(lp: Lp) -> None:
    totals = lp.totals[0]
    if totals.pending:
        gather(lp)
    for entry in range(totals.listed):
        lp.places[lp.infeasible[entry]].listed = 0
    totals.listed = totals.pending = 0


@routine
def refresh(lp: Lp) -> None:
    """Factorise, and work everything out anew. Any cost or bound may have changed, and any basis will do."""
    totals, before = lp.totals[0], lp.totals[0].work
    _forget_changes(lp)
    drop_etas(lp, 0)
    while not factorise(lp):
        for number in range(len(lp.columns)):
            save(lp, number)
            lp.columns[number].place = NONBASIC if number < len(lp.columns) - len(lp.rows) else 0
    _price_all(lp)
    _solve_for_basics(lp)
    totals.work += 2 * len(lp.by_row) + 4 * (lp.starts[LOWER, len(lp.rows)] + lp.starts[UPPER, len(lp.rows)])
    totals.refactored, totals.eta_work, totals.factor_work = 1, 0, totals.work - before


@routine
def _price_all(lp: Lp) -> None:
    columns, places = lp.columns, lp.places
    for place in range(len(places)):
        lp.vector[place] = columns[places[place].column].cost
        lp.marks[place >> 6] |= 1 << (place & 63)
    for number in range(len(columns)):
        columns[number].reduced = columns[number].cost
    for entry in range(backward(lp, -1)):
        row, dual = lp.rows[places[lp.result[entry].index].row], lp.result[entry].value
        for cell in range(row.first, row.last):
            columns[lp.by_row[cell].index].reduced -= dual * lp.by_row[cell].value


@routine
def _solve_for_basics(lp: Lp) -> None:
    columns, places, objective = lp.columns, lp.places, 0.0
    for row in range(len(places)):
        lp.vector[lp.rows[row].place] = lp.rows[row].target
        lp.marks[row >> 6] |= 1 << (row & 63)
    for number in range(len(columns)):
        column = columns[number]
        if column.place != NONBASIC:
            column.value = column.reduced = 0.0
            continue
        tied = abs(column.reduced) <= 100 * OPTIMAL
        value = column.upper if (column.value == column.upper if tied else column.reduced < 0) else column.lower
        if value != column.value:
            save(lp, number)
            column.value = value
        if value != 0:
            scatter(lp, number, -value)
            objective += value * column.cost
    for entry in range(forward(lp)):
        column = columns[places[lp.result[entry].index].column]
        column.value = lp.result[entry].value
        objective += column.value * column.cost
    for place in range(len(places)):
        watch(lp, place)
    lp.totals[0].objective = objective

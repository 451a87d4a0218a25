"""What is still owed, on which terms, and in which period of an instance it stands.

An owed row is a row of `demand` in the closed period when it was due, with the number of periods that it has `waited`.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from app.chains.schemas import Plan, Row
from app.chains.state.network import Cell, Network
from app.problems.network.evaluator.tolerance import DUST


def strictest_terms(rows: list[Row], defaults: Row) -> Row:
    """Those that hold for rows of `demand` that add up."""
    terms: Row = {}
    for field in ("shortage_cost", "backlog_cost"):
        costs: list[Any] = [row.get(field, defaults.get(field)) for row in rows]
        if costs and None not in costs:
            terms[field] = max(costs)
    if delays := [row["max_delay"] for row in rows if "max_delay" in row]:
        terms["max_delay"] = min(delays)
    return terms


def placed(network: Network) -> Iterator[tuple[Row, Cell]]:
    """Each owed row, the newest first, with its place in the instance to plan.

    It joins the current period's demand only on equal terms. Otherwise the strictest terms would hold for both, and
    one would lose its freedom to wait or to be dropped. Then it stays in its closed period.
    """
    current, shared = network.periods[0], {}
    for row in network.owed:
        cell, terms = Cell(row["site"], row["product"], current), _in_effect(network, row, row["waited"])
        if cell not in shared:
            orders = _orders(network, cell)
            shared[cell] = _in_effect(network, strictest_terms(orders, network.tables), 0) if orders else terms
        yield row, cell if terms == shared[cell] else Cell.of(row)


def _orders(network: Network, cell: Cell) -> list[Row]:
    return [row for row in network.demand.get(cell, ()) if row["quantity"]]


def _in_effect(network: Network, terms: Row, waited: int) -> tuple[float | None, float | None, int]:
    delay = len(network.periods) - 1 if "backlog_cost" in terms else 0
    if "max_delay" in terms:
        delay = min(delay, terms["max_delay"] - waited)
    return terms.get("shortage_cost"), terms["backlog_cost"] if delay else None, delay


def still_owed(network: Network, plan: Plan) -> list[Row]:
    """Once the current period has gone as planned. Of demand that shares a period, the oldest is served first."""
    closing, later = network.periods[0], set(network.periods[1:])
    waiting: defaultdict[Cell, float] = defaultdict(float)
    for row in plan["late"]:
        if row["period"] not in later and row["served_period"] in later:
            waiting[Cell.of(row)] += row["quantity"]
    due = [
        (
            cell._asdict() | {"quantity": network.ordered(cell), "waited": 0} | strictest_terms(orders, network.tables),
            cell,
        )
        for cell in waiting
        if cell.period == closing and (orders := _orders(network, cell))
    ]
    owed = []
    for row, cell in (*due, *placed(network)):
        # The evaluator lets a trace of a large demand be late although its terms do not.
        may_wait = _in_effect(network, row, row["waited"])[-1] > 0
        if may_wait and (quantity := min(row["quantity"], waiting[cell])) >= DUST:
            owed.append(row | {"quantity": round(quantity, 9), "waited": row["waited"] + 1})
            waiting[cell] -= quantity
    return owed


def carried(network: Network, plan: Plan) -> Plan:
    """The rows of `late` and `shortages` that are about closed periods, moved to where their demand now stands."""
    open_periods = set(network.periods)
    places = {Cell.of(row): cell for row, cell in placed(network)}
    room = {Cell.of(row): row["quantity"] for row in network.owed}
    dues: defaultdict[Cell, list[Cell]] = defaultdict(list)
    for due in room:
        dues[due._replace(period=None)].append(due)

    late = [row for row in plan.get("late", ()) if row["served_period"] in open_periods]
    late.sort(key=lambda row: -network.periods.index(row["served_period"]))
    tables = {"shortages": plan.get("shortages", []), "late": late}
    rests = [(table, dict(row)) for table, rows in tables.items() for row in rows if row["period"] not in open_periods]
    moved: Plan = {table: [] for table in tables}

    def move(table: str, row: Row, due: Cell) -> None:
        if (quantity := min(row["quantity"], room.get(due, 0))) >= DUST:
            row["quantity"], room[due] = row["quantity"] - quantity, room[due] - quantity
            if places[due].period != row.get("served_period"):
                moved[table].append(row | {"period": places[due].period, "quantity": quantity})

    for table, row in rests:
        move(table, row, Cell.of(row))
    # What remains is older demand, which shared the row's period.
    for table, row in rests:
        for due in dues[Cell(row["site"], row["product"])]:
            move(table, row, due)
    return moved

"""Closing the current period: it is taken to have gone as planned."""

from app.chains.requests import Advance
from app.chains.schemas import Plan
from app.chains.state.backlog import still_owed
from app.chains.state.chain_state import ChainState, Effect, Refused
from app.chains.state.network import Cell, Network
from app.chains.state.sourcing import note_sources
from app.chains.state.transit import arrivals, runs_under_way
from app.problems.quoting import quoted

_BY_PERIOD = ("products", "lanes", "lane_costs", "open_limits")


def advance(state: ChainState, request: Advance) -> Effect:
    _check(state, request)
    network = state.network
    closing = network.periods[0]
    _carry_over(network, state.plan, closing)
    for cell in [cell for cell in network.demand if cell.period == closing]:
        state.partners[cell.site].history.setdefault(str(cell.product), {})[closing] = network.ordered(cell)
        del network.demand[cell]
    _forget(network, closing)
    state.closed.append(closing)
    if request.period is not None:
        network.periods.append(request.period)
    for order in request.demand:
        cell, products = Cell(order.site, order.product, request.period), state.partners[order.site].products
        network.demand[cell].append(order.model_dump(exclude_none=True) | cell._asdict())
        products += [order.product] * (order.product not in products)
    more_time = request.period is not None and _may_wait(network)
    return Effect.LOOSER if request.demand or more_time else Effect.TIGHTER


def _may_wait(network: Network) -> bool:
    """Whether any demand could be served in a period that is appended."""
    orders = (row for rows in network.demand.values() for row in rows)
    return any("backlog_cost" in row for row in (network.tables, *network.owed, *orders))


def _check(state: ChainState, request: Advance) -> None:
    chain, periods = state.chain, state.network.periods
    if chain.planned_revision != chain.revision:
        raise Refused(f"revision {chain.revision} has no plan to close the period by; mend its cause first")
    if request.period in (*state.closed, *periods):
        raise Refused(f"the chain has had a period {quoted(request.period or '')} already")
    if request.period is None and (request.demand or len(periods) == 1):
        why = "`demand` is for an appended period" if request.demand else "this is the last open period"
        raise Refused(f"{why}; give the `period` to append")
    for number, order in enumerate(request.demand):
        state.check_product(order.product)
        if state.partner(order.site).type == "supplier":
            raise Refused(
                f"demand[{number}]: {quoted(order.site)} is a supplier; put demand at a retailer, dc or plant"
            )
        if order.period not in (None, request.period):
            raise Refused(f"demand[{number}] is not for the appended period; send an `order` for an earlier one")


def _carry_over(network: Network, plan: Plan, closing: str) -> None:
    sent, started = ([row for row in plan[table] if row["period"] == closing] for table in ("shipments", "production"))
    network.receipts += arrivals(network, sent) + runs_under_way(network, started)
    note_sources(network, sent)
    network.owed = still_owed(network, plan)
    for row in network.rows.values():
        row.pop("initial_stock", None)
    for row in plan["stock"]:
        if row["period"] == closing:
            network.put(Cell(row["site"], row["product"]), "initial_stock", round(row["quantity"], 9))


def _forget(network: Network, closing: str) -> None:
    network.periods.remove(closing)
    network.receipts = [row for row in network.receipts if row["period"] != closing]
    network.rows = {cell: row for cell, row in network.rows.items() if cell.period != closing}
    network.outages = {cell: None for cell in network.outages if cell.period != closing}
    network.resources = {slot: row for slot, row in network.resources.items() if slot.period != closing}
    network.downtime = {slot: site for slot, site in network.downtime.items() if slot.period != closing}
    for table in _BY_PERIOD:
        network.tables[table] = [row for row in network.tables.get(table, ()) if row.get("period") != closing]

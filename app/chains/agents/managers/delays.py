"""Something promised will come later: goods in transit, or else the sender's planned inflow."""

from collections import defaultdict

from app.chains.contents import Delay
from app.chains.schemas import Row
from app.chains.state.chain_state import ChainState, Effect, Partner, Refused
from app.chains.state.network import Cell, Network
from app.chains.state.transit import arrivals, own_lead_time
from app.problems.fields import LARGEST
from app.problems.network.evaluator.tolerance import DUST
from app.problems.quoting import quoted


def delay(state: ChainState, partner: Partner, late: Delay) -> Effect:
    state.check_open(late.period, late.new_period)
    network, site = state.network, partner.site
    first, last = (network.periods.index(period) for period in (late.period, late.new_period))
    if last <= first:
        raise Refused(f"new_period must come after {quoted(late.period)}")
    due = [row for row in network.receipts if (row["product"], row["period"]) == (late.product, late.period)]
    moving = [row for row in due if row["site"] == site]
    moving += [row for row in due if row.get("origin") == site != row["site"]]
    inflow = _planned_inflow(state, partner, late.product)
    cells = (Cell(site, late.product, period) for period in network.periods)
    ready = {cell: number + own_lead_time(network, cell) for number, cell in enumerate(cells)}
    promised = sum(row["quantity"] for row in moving) + sum(inflow[cell] for cell in ready if ready[cell] == first)
    if late.quantity > promised + DUST:
        raise Refused(
            f"only {promised:.10g} of {quoted(late.product)} is in transit or planned "
            f"for {quoted(site)} in period {quoted(late.period)}"
        )
    if (left := _postpone(network, moving, late.quantity, late.new_period)) >= DUST:
        _hold_back(network, inflow, ready, left, range(first, last))
    return Effect.LOOSER if late.quantity >= DUST else Effect.NONE


def _hold_back(
    network: Network, inflow: dict[Cell, float], ready: dict[Cell, int], quantity: float, gap: range
) -> None:
    """`ready` gives the period in which each period's inflow is on hand. A firm order moves with the goods."""
    left, firm = quantity, 0.0
    for cell in (cell for cell in ready if ready[cell] in gap):
        held = min(left, inflow[cell]) if ready[cell] == gap.start else 0.0
        left, firm = left - held, firm + network.cap_inflow(cell, inflow[cell] - held)
    if later := next((cell for cell in ready if ready[cell] == gap.stop), None):
        if (limit := network.value(later, "max_inflow")) is not None:
            network.put(later, "max_inflow", min(limit + quantity, LARGEST))
        if firm:
            network.put(later, "min_inflow", min((network.value(later, "min_inflow") or 0) + firm, LARGEST))


def _postpone(network: Network, receipts: list[Row], quantity: float, period: str) -> float:
    """Gives what the receipts do not cover."""
    for row in receipts:
        if (moved := min(quantity, row["quantity"])) > 0:
            network.receipts.append(row | {"period": period, "quantity": moved})
            row["quantity"], quantity = row["quantity"] - moved, quantity - moved
    network.receipts[:] = [row for row in network.receipts if row["quantity"] > 0]
    return quantity


def _planned_inflow(state: ChainState, partner: Partner, product: str) -> defaultdict[Cell, float]:
    """By period, and no more than a delay since the last plan has left of it."""
    network, plan, site = state.network, state.plan, partner.site
    shipments = [row for row in plan["shipments"] if row["product"] == product]
    if partner.type == "supplier":
        rows = [row | {"site": row["origin"]} for row in shipments]
    else:
        rows = arrivals(network, shipments) if partner.type == "dc" else plan["production"]
    inflow: defaultdict[Cell, float] = defaultdict(float)
    for row in rows:
        if (row["site"], row["product"]) == (site, product):
            limit = network.value(cell := Cell.of(row), "max_inflow")
            inflow[cell] = min(inflow[cell] + row["quantity"], LARGEST if limit is None else limit)
    return inflow

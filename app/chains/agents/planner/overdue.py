"""Writing what is owed into the instance to plan."""

from app.chains.schemas import Row
from app.chains.state.backlog import placed
from app.chains.state.network import Cell, Network
from app.problems.fields import LARGEST


def add_owed_demand(network: Network) -> None:
    """It may put closed periods, in which nothing can happen, before the open ones."""
    current, places = network.periods[0], list(placed(network))
    ages = {row["period"]: row["waited"] for row, cell in places if cell.period != current}
    closed = sorted(ages, key=lambda period: -ages[period])
    for owed, cell in places:
        row: Row = dict(owed, period=cell.period)
        del row["waited"]
        lead = 0 if cell.period == current else len(closed) - closed.index(owed["period"])
        if "max_delay" in row:
            row["max_delay"] += lead - owed["waited"]
        if "shortage_cost" in row:
            # The wait until now is paid either way, and must not tip the plan towards dropping the demand.
            row["shortage_cost"] = min(row["shortage_cost"] + lead * row["backlog_cost"], LARGEST)
        network.demand[cell].append(row)
    if closed:
        _prepend(network, closed)


def _prepend(network: Network, closed: list[str]) -> None:
    current = network.periods[0]
    network.periods[:0] = closed
    for cell, row in list(network.rows.items()):
        if quantity := row.pop("initial_stock", 0):
            network.receipts.append(cell._asdict() | {"period": current, "quantity": quantity})
        for period in closed if cell.period is None else ():
            if cell.product is None and row["type"] != "retailer":
                network.put(Cell(cell.site, None, period), "status", "closed")
            for field in ("safety_stock", "min_inflow"):
                if row.get(field):
                    network.put(cell._replace(period=period), field, 0.0)

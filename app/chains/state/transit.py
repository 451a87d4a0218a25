"""Where and when shipments arrive and runs end."""

from app.chains.schemas import Row
from app.chains.state.network import Cell, Network
from app.problems.network.schema import DEFAULT_MODE


def arrivals(network: Network, shipments: list[Row]) -> list[Row]:
    """As receipts, each with its origin. A lead time that has grown since the plan may leave some out."""
    lead_times = {_key(lane): lane["lead_time"] for lane in network.tables["lanes"] if "lead_time" in lane}
    position = {period: number for number, period in enumerate(network.periods)}

    def arrival(row: Row) -> int:
        lead_time = lead_times.get(_key(row), lead_times.get((*_key(row)[:3], None), 0))
        if network.type_of(row["origin"]) == "supplier":
            lead_time += own_lead_time(network, Cell(row["origin"], row["product"], row["period"]))
        return position[row["period"]] + lead_time

    return [
        {
            "origin": row["origin"],
            "site": row["destination"],
            "product": row["product"],
            "period": network.periods[number],
            "quantity": row["quantity"],
        }
        for row in shipments
        if (number := arrival(row)) < len(network.periods)
    ]


def runs_under_way(network: Network, runs: list[Row]) -> list[Row]:
    """Of those that start in the current period, the ones that end in a later one, as receipts."""
    return [
        Cell.of(row)._asdict() | {"origin": row["site"], "period": network.periods[lead], "quantity": row["quantity"]}
        for row in runs
        if 0 < (lead := own_lead_time(network, Cell.of(row))) < len(network.periods)
    ]


def own_lead_time(network: Network, cell: Cell) -> int:
    """From the start of a plant's run, or from an order to a supplier, until the goods are ready."""
    return (network.value(cell, "lead_time") or 0) if network.type_of(cell.site) in ("supplier", "plant") else 0


def _key(row: Row) -> tuple[str, str, str, str | None]:
    return row["origin"], row["destination"], row.get("mode", DEFAULT_MODE), row.get("period")

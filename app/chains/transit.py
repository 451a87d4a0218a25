"""Where and when shipments arrive."""

from app.chains.network import Network
from app.chains.schemas import Row
from app.problems.network.schema import DEFAULT_MODE


def arrivals(network: Network, shipments: list[Row]) -> list[Row]:
    """As receipts, each with its origin."""
    lead_times = {_key(lane): lane["lead_time"] for lane in network.tables["lanes"] if "lead_time" in lane}
    position = {period: number for number, period in enumerate(network.periods)}

    def arrival(row: Row) -> str:
        lead_time = lead_times.get(_key(row), lead_times.get((*_key(row)[:3], None), 0))
        return network.periods[position[row["period"]] + lead_time]

    return [
        {
            "origin": row["origin"],
            "site": row["destination"],
            "product": row["product"],
            "period": arrival(row),
            "quantity": row["quantity"],
        }
        for row in shipments
    ]


def _key(row: Row) -> tuple[str, str, str, str | None]:
    return row["origin"], row["destination"], row.get("mode", DEFAULT_MODE), row.get("period")

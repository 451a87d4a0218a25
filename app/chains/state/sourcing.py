"""A single-source site stays with the origin that has supplied it in a closed period."""

from app.chains.schemas import Row
from app.chains.state.chain_state import ChainState
from app.chains.state.network import Cell, Network


def note_sources(network: Network, shipments: list[Row]) -> None:
    for row in shipments:
        if network.rows[Cell(row["destination"])].get("single_source"):
            network.sources[row["destination"]] = row["origin"]


def binding_sources(state: ChainState) -> dict[str, str]:
    """An origin that takes no part in any open period leaves its sites free to choose another."""
    periods = set(state.network.periods)
    return {
        site: origin
        for site, origin in state.network.sources.items()
        if (partner := state.partners[origin]).status == "active" and periods.intersection(partner.periods or periods)
    }


def drop_other_origins(state: ChainState) -> None:
    """Their lanes go altogether, since goods without volume would pass a capacity of 0."""
    if not (sources := binding_sources(state)):
        return
    tables = state.network.tables
    for table in ("lanes", "lane_costs"):
        rows = tables.get(table, ())
        tables[table] = [row for row in rows if sources.get(row["destination"], row["origin"]) == row["origin"]]

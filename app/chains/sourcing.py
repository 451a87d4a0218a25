"""A single-source site stays with the origin that has supplied it in a closed period."""

from app.chains.network import Cell, Network
from app.chains.schemas import Row
from app.chains.world import World


def note_sources(network: Network, shipments: list[Row]) -> None:
    for row in shipments:
        if network.rows[Cell(row["destination"])].get("single_source"):
            network.sources[row["destination"]] = row["origin"]


def binding_sources(world: World) -> dict[str, str]:
    """An origin that takes no part in any open period leaves its sites free to choose another."""
    periods = set(world.network.periods)
    return {
        site: origin
        for site, origin in world.network.sources.items()
        if (partner := world.partners[origin]).status == "active" and periods.intersection(partner.periods or periods)
    }


def drop_other_origins(world: World) -> None:
    """Their lanes go altogether, since goods without volume would pass a capacity of 0."""
    if not (sources := binding_sources(world)):
        return
    tables = world.network.tables
    for table in ("lanes", "lane_costs"):
        rows = tables.get(table, ())
        tables[table] = [row for row in rows if sources.get(row["destination"], row["origin"]) == row["origin"]]

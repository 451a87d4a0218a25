"""The mediator's directory: who has joined, what each can do, and who takes part at present."""

from collections import defaultdict
from typing import Any

from app.chains.network import Cell, Network
from app.chains.reliability import forgive
from app.chains.requests import Joining
from app.chains.schemas import Row
from app.chains.world import Effect, Partner, Refused, World
from app.problems.faults import InvalidInput
from app.problems.network.problem import NetworkProblem
from app.problems.quoting import quoted

_NAMING = {"site_products": ("site",), "lanes": ("origin", "destination"), "lane_costs": ("origin", "destination")}
_TRANSITIONS = {"suspend": "suspended", "resume": "active", "remove": "removed"}


def register(network: Network, sites: list[str]) -> list[Partner]:
    ordered: defaultdict[str, set[Any]] = defaultdict(set)
    for cell in network.demand:
        ordered[cell.site].add(cell.product)

    def partner(site: str) -> Partner:
        row = network.rows[Cell(site)]
        goods = [each for each in network.products if each not in network.materials] if row["type"] == "dc" else []
        handled = {*network.offers(site), *ordered[site], *goods}
        return Partner(
            site=site,
            type=row["type"],
            name=row.get("name"),
            products=[product for product in network.products if product in handled],
            reliability=1.0 if row["type"] in ("supplier", "plant") else None,
        )

    return [partner(site) for site in sites]


def join(world: World, joining: Joining) -> Effect:
    network, site, rows = world.network, joining.site.id, joining.model_dump(exclude_none=True)
    _check(world, joining, rows)
    network.add_rows([rows["site"]], rows["site_products"])
    for table in ("lanes", "lane_costs"):
        network.tables[table] = network.tables.get(table, []) + rows[table]
    (partner,) = register(network, [site])
    partner.subcontractor_of, partner.periods = joining.subcontractor_of, joining.periods
    world.partners[site] = partner
    return Effect.LOOSER


def _check(world: World, joining: Joining, rows: Row) -> None:
    site, instance = joining.site.id, world.network.instance()
    if site in world.partners:
        raise Refused(f"the chain has a site {quoted(site)} already, which is {world.partners[site].status}")
    if joining.site.period is not None or (joining.periods and joining.site.type == "retailer"):
        raise Refused("give the site's base row; `periods` says when a supplier, plant or dc is available")
    if joining.subcontractor_of is not None and world.partner(joining.subcontractor_of).type != "plant":
        raise Refused(f"{quoted(joining.subcontractor_of)} is no plant, so it has no subcontractors")
    world.check_open(*joining.periods or ())
    for table, fields in _NAMING.items():
        for number, row in enumerate(rows[table]):
            if site not in (row[field] for field in fields):
                raise Refused(f"{table}[{number}] is not about {quoted(site)}")
    # The new rows come first, so that a fault's place is its place in the request.
    new = {table: rows[table] for table in _NAMING} | {"sites": [rows["site"]]}
    try:
        NetworkProblem().read_instance(instance | {table: new[table] + instance.get(table, []) for table in new})
    except InvalidInput as error:
        raise Refused(str(error).replace("sites[0]", "site")) from None


def change_status(world: World, action: str, site: str) -> Effect:
    partner, status = world.partner(site), _TRANSITIONS[action]
    if partner.status == status:
        return Effect.NONE
    if partner.status == "removed":
        raise Refused(f"{quoted(site)} has been removed for good; it can join again under another id")
    if status == "active" and (partner.reliability or 1) < world.policy.min_reliability:
        forgive(partner)
    partner.status = status  # type: ignore[assignment]
    world.notices.append((partner, {"type": "resumed" if status == "active" else status}))
    return Effect.LOOSER if status == "active" or partner.type in ("dc", "retailer") else Effect.TIGHTER


def instance_to_plan(world: World) -> Row:
    """With the outages, and without those who take no part. It uses up the world's network."""
    network = world.network
    for outage in network.outages:
        network.stop_inflow(outage)
    for partner in world.partners.values():
        available = (partner.periods or network.periods) if partner.status == "active" else ()
        for period in network.periods if partner.type != "retailer" else ():
            if period not in available:
                network.stop_inflow(Cell(partner.site, None, period))
        if partner.status == "removed" and partner.type != "retailer":
            network.put(Cell(partner.site), "status", "optional")
            for product in list(network.offers(partner.site)):
                network.put(Cell(partner.site, product), "safety_stock", 0.0)
    absent = {site for site, partner in world.partners.items() if partner.status in ("suspended", "removed")}
    instance = network.instance()
    return instance | {"demand": [row for row in instance["demand"] if row["site"] not in absent and row["quantity"]]}

"""The mediator's directory: who has joined, what each can do, and who takes part at present."""

from collections import defaultdict
from typing import Any

from app.chains.agents.managers.reliability import forgive
from app.chains.requests import Joining
from app.chains.schemas import Row
from app.chains.state.chain_state import ChainState, Effect, Partner, Refused
from app.chains.state.network import Cell, Network, Slot
from app.problems.faults import InvalidInput
from app.problems.network.problem import NetworkProblem
from app.problems.quoting import quoted

_NAMING = dict.fromkeys(("site_products", "bill_of_materials", "resource_use"), ("site",)) | dict.fromkeys(
    ("lanes", "lane_costs"), ("origin", "destination")
)
_TRANSITIONS = {"suspend": "suspended", "resume": "active", "remove": "removed"}

BySite = defaultdict[str, set[Any]]


def register(network: Network, sites: list[str]) -> list[Partner]:
    listed: BySite = defaultdict(set)
    ordered: BySite = defaultdict(set)
    origins: BySite = defaultdict(set)
    for products, cells in ((listed, network.rows), (ordered, network.demand)):
        for cell in cells:
            products[cell.site].add(cell.product)
    for lane in network.tables["lanes"]:
        origins[lane["destination"]].add(lane["origin"])
    finished_goods = {*network.products} - network.materials

    def partner(site: str) -> Partner:
        row, handled = network.rows[Cell(site)], listed[site] | ordered[site]
        if network.takes_anything(site):
            handled.update(finished_goods, *(listed[origin] for origin in _upstream(network, origins, site)))
        return Partner(
            site=site,
            type=row["type"],
            name=row.get("name"),
            products=[product for product in network.products if product in handled],
            reliability=1.0 if row["type"] in ("supplier", "plant") else None,
        )

    return [partner(site) for site in sites]


def _upstream(network: Network, origins: BySite, site: str) -> set[str]:
    """The sites with lanes to a DC, directly or through other DCs."""
    seen, waiting = {site}, [site]
    while waiting:
        new = origins[waiting.pop()] - seen
        seen |= new
        waiting += filter(network.takes_anything, new)
    return seen


def join(state: ChainState, joining: Joining) -> Effect:
    network, site, rows = state.network, joining.site.id, joining.model_dump(exclude_none=True)
    _check(state, joining, rows)
    network.add_rows([rows["site"]], rows["site_products"])
    network.add_resources(rows["resources"])
    for table in ("lanes", "lane_costs", "bill_of_materials", "resource_use"):
        network.tables[table] = network.tables.get(table, []) + rows[table]
    (partner,) = register(network, [site])
    partner.subcontractor_of, partner.periods = joining.subcontractor_of, joining.periods
    state.partners[site] = partner
    return Effect.LOOSER


def _check(state: ChainState, joining: Joining, rows: Row) -> None:
    site, instance = joining.site.id, state.network.instance()
    if site in state.partners:
        raise Refused(f"the chain has a site {quoted(site)} already, which is {state.partners[site].status}")
    if joining.site.period is not None or (joining.periods and joining.site.type == "retailer"):
        raise Refused("give the site's base row; `periods` says when a supplier, plant or dc is available")
    if joining.subcontractor_of is not None and state.partner(joining.subcontractor_of).type != "plant":
        raise Refused(f"{quoted(joining.subcontractor_of)} is no plant, so it has no subcontractors")
    state.check_open(*joining.periods or ())
    for table, fields in _NAMING.items():
        for number, row in enumerate(rows[table]):
            if site not in (row.get(field) for field in fields):
                raise Refused(f"{table}[{number}] is not about {quoted(site)}")
    _check_factory(state.network, rows)
    # The new rows come first, so that a fault's place is its place in the request.
    new = {table: rows[table] for table in (*_NAMING, "resources")} | {"sites": [rows["site"]]}
    try:
        NetworkProblem().read_instance(instance | {table: new[table] + instance.get(table, []) for table in new})
    except InvalidInput as error:
        raise Refused(str(error).replace("sites[0]", "site")) from None


def _check_factory(network: Network, rows: Row) -> None:
    """A newcomer's rows must not change what holds for the others."""
    for number, row in enumerate(rows["resources"]):
        if Slot(row["id"]) in network.resources:
            raise Refused(f"resources[{number}]: the chain has {quoted(row['id'])} already; name it in resource_use")
    materials, made = network.materials, {row["product"] for row in network.tables.get("bill_of_materials", ())}
    stocked = {cell.product for cell in network.rows if network.type_of(cell.site) == "plant"}
    for number, row in enumerate(rows["bill_of_materials"]):
        if row["material"] in stocked and row["material"] not in materials and row["material"] not in made:
            product, change = row["material"], "become a raw material, which other plants could no longer make"
        elif row["product"] in stocked and row["product"] in materials and row["product"] not in made:
            product, change = row["product"], "cease to be a raw material, and other plants could make it of nothing"
        else:
            continue
        cells = (cell for cell in network.rows if cell.product == product and cell.period is None)
        if any(network.type_of(cell.site) == "plant" and "makes" not in network.rows[cell] for cell in cells):
            advice = "let them first state `makes` in a `capacity` message"
            raise Refused(f"bill_of_materials[{number}]: {quoted(product)} would {change}; {advice}")


def change_status(state: ChainState, action: str, site: str) -> Effect:
    partner, status = state.partner(site), _TRANSITIONS[action]
    if partner.status == status:
        return Effect.NONE
    if partner.status == "removed":
        raise Refused(f"{quoted(site)} has been removed for good; it can join again under another id")
    if status == "active" and (partner.reliability or 1) < state.policy.min_reliability:
        forgive(partner)
    partner.status = status  # type: ignore[assignment]
    state.notices.append((partner, {"type": "resumed" if status == "active" else status}))
    return Effect.LOOSER if status == "active" or partner.type in ("dc", "retailer") else Effect.TIGHTER

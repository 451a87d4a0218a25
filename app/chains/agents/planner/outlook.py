"""The instance to plan: the network with its outages and what is owed, and without those who take no part."""

from app.chains.agents.planner.overdue import add_owed_demand
from app.chains.schemas import Row
from app.chains.state.chain_state import ChainState, Partner
from app.chains.state.network import Cell, Network
from app.chains.state.sourcing import drop_other_origins


def instance_to_plan(state: ChainState) -> Row:
    """It uses up the state's network."""
    network = state.network
    _credit_goods_in_transit(network)
    for outage in network.outages:
        network.stop_inflow(outage)
    for slot in network.downtime:
        network.put(slot, "capacity", 0.0)
        network.put(slot, "max_overtime", 0.0)
    for partner in state.partners.values():
        if partner.type != "retailer":
            _limit_to_its_part(network, partner)
    drop_other_origins(state)
    add_owed_demand(network)
    absent = {site for site, partner in state.partners.items() if partner.status in ("suspended", "removed")}
    _close_lanes_to_plants(network, absent)
    instance = network.instance()
    return instance | {"demand": [row for row in instance["demand"] if row["site"] not in absent and row["quantity"]]}


def _credit_goods_in_transit(network: Network) -> None:
    """They were a DC's inflow when they left, and as receipts they are not."""
    for row in network.receipts:
        if "origin" in row and network.type_of(row["site"]) == "dc":
            network.lower_min_inflow(Cell.of(row), row["quantity"])


def _limit_to_its_part(network: Network, partner: Partner) -> None:
    available = (partner.periods or network.periods) if partner.status == "active" else ()
    for period in network.periods:
        if period not in available:
            network.stop_inflow(Cell(partner.site, None, period))
    if partner.status == "removed":
        network.put(Cell(partner.site), "status", "optional")
        for product in list(network.offers(partner.site)):
            network.put(Cell(partner.site, product), "safety_stock", 0.0)


def _close_lanes_to_plants(network: Network, absent: set[str]) -> None:
    """What lanes bring a plant is no inflow, so it could go on as a depot for the products that it has a row for."""
    stocked = {site: set(network.offers(site)) for site in absent if network.type_of(site) == "plant"}
    for lane in network.tables["lanes"]:
        origin, products = lane["origin"], stocked.get(lane["destination"])
        if products and (network.type_of(origin) != "supplier" or products.intersection(network.offers(origin))):
            lane["capacity"] = 0.0

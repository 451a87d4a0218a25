"""What Park, Choi and Kang's chromosome cannot hold, and what cannot be solved in two stages."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from app.problems.network.features import beyond_four_tiers
from app.problems.network.schema import NetworkInstance
from app.problems.quoting import quoted

_FEATURES = (
    ("sites", "capacity", "site capacities"),
    ("sites", "inflow_capacity", "inflow capacities"),
    ("site_products", "max_inflow", "a max_inflow other than 0"),
    ("lanes", "capacity", "lane capacities"),
    ("sites", "fixed_cost", "fixed costs of sites"),
    ("site_products", "initial_stock", "initial stock"),
    ("site_products", "safety_stock", "safety stock"),
    ("receipts", "quantity", "receipts"),
)


def chromosome_refusals(instance: NetworkInstance) -> Iterator[str]:
    return _refusals(_features(instance))


def two_stage_refusals(instance: NetworkInstance) -> Iterator[str]:
    """With such lanes, distribution (MIP 2) cannot be told from production (MIP 1)."""
    site_type = {site.id: site.type for site in instance.sites if site.period is None}
    lanes = [(number, lane) for number, lane in enumerate(instance.lanes) if lane.period is None]
    from_dcs = {lane.destination for _, lane in lanes if site_type[lane.origin] == "dc"}
    from_others = {lane.destination for _, lane in lanes if site_type[lane.origin] != "dc"}
    returns, bypasses = [], []
    for number, lane in lanes:
        start, end = site_type[lane.origin], site_type[lane.destination]
        if (start, end) == ("dc", "plant"):
            returns.append(f"lanes[{number}].destination")
        elif start != "dc" and end == "retailer" and lane.destination in from_dcs:
            bypasses.append(f"lanes[{number}].origin")
    bypassing = "lanes from a plant or supplier to a retailer that a DC serves too"
    torn = [
        f"sites[{number}].single_source"
        for number, site in enumerate(instance.sites)
        if site.single_source and site.type == "dc" and site.id in from_dcs and site.id in from_others
    ]
    choosing = "single_source at a DC that has lanes both from a DC and from a plant or supplier"
    return _refusals([("lanes from a DC to a plant", returns), (bypassing, bypasses), (choosing, torn)])


def _refusals(features: Iterable[tuple[str, Iterable[str]]]) -> Iterator[str]:
    for feature, places in features:
        if found := list(places):
            where = found[0] if len(found) == 1 else f"{found[0]} and {len(found) - 1} more"
            yield f"this method cannot plan with {feature}: see {where}; use method 'auto', or remove them"


def _features(instance: NetworkInstance) -> Iterator[tuple[str, Iterable[str]]]:
    for table, field, feature in _FEATURES:
        rows = enumerate(getattr(instance, table))
        yield feature, [f"{table}[{number}].{field}" for number, row in rows if getattr(row, field)]
    yield "limits on open sites", _open_limits(instance)
    yield "shortage costs", _shortage_costs(instance)
    yield "set-up costs at suppliers", _supplier_setups(instance)
    yield "retailers that have lanes from several DCs", _shared_retailers(instance)
    yield "whole_units for goods needed in fractions", _fractions(instance)
    of_factories = defaultdict(list)
    for feature, place in beyond_four_tiers(instance):
        of_factories[feature].append(place)
    yield from of_factories.items()


def _open_limits(instance: NetworkInstance) -> Iterator[str]:
    sites = Counter(site.type for site in instance.sites if site.period is None)
    for number, row in enumerate(instance.open_limits):
        if row.max_open is not None and row.max_open < sites[row.type]:
            yield f"open_limits[{number}].max_open"


def _shortage_costs(instance: NetworkInstance) -> Iterator[str]:
    if instance.shortage_cost is not None:
        yield "shortage_cost"
    for number, row in enumerate(instance.demand):
        if row.shortage_cost is not None:
            yield f"demand[{number}].shortage_cost"


def _supplier_setups(instance: NetworkInstance) -> Iterator[str]:
    suppliers = {site.id for site in instance.sites if site.type == "supplier"}
    for number, row in enumerate(instance.site_products):
        if row.setup_cost and row.site in suppliers:
            yield f"site_products[{number}].setup_cost"


def _shared_retailers(instance: NetworkInstance) -> Iterator[str]:
    origins = defaultdict(set)
    for lane in instance.lanes:
        origins[lane.destination].add(lane.origin)
    in_demand = {row.site for row in instance.demand if row.quantity > 0}
    for site in instance.sites:
        if site.type == "retailer" and site.period is None and site.id in in_demand and len(origins[site.id]) > 1:
            yield quoted(site.id)


def _fractions(instance: NetworkInstance) -> Iterator[str]:
    """A lot is a sum of demands, so it is whole only if they are."""
    fractional = {row.product for row in instance.demand if row.quantity % 1}
    fractional |= {row.material for row in instance.bill_of_materials if row.quantity % 1 or row.product in fractional}
    for number, row in enumerate(instance.products):
        if row.whole_units and row.id in fractional:
            yield f"products[{number}].whole_units"

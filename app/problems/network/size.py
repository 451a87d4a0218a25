"""How many entries a solver's model of an instance has."""

import math
from collections import Counter, defaultdict

from app.problems.garbage import collector_paused
from app.problems.network.assortment import Assortment
from app.problems.network.features import beyond_four_tiers
from app.problems.network.reach import Reach, TooTangled
from app.problems.network.schema import NetworkInstance

_MOST_TERMS_FOLLOWED = 10**7
_IDLE_SHARE = 0.25
"""Of an entry, for a period in which a retailer wants none of a product: it has no node or arc, but takes memory."""

Goods = tuple[Counter[str], Counter[str], int]
"""By site: the products that it can have or needs, and those on the lanes that lead to it. Then the dead ends: products
on lanes to a DC that has no use for them, which are looked at once and not built."""
Patience = dict[tuple[str, str, str], tuple[float, float]]
"""By site, product and period of demand: the cost of waiting, and for how many periods it may."""


@collector_paused()
def model_size(instance: NetworkInstance) -> tuple[int, str]:
    assortment, patience = Assortment(instance), _patience(instance)
    periods, products = assortment.horizon, len(assortment.products)
    sites, lanes = len(assortment.site_type), sum(lane.period is None for lane in instance.lanes)
    resources = sum(resource.period is None for resource in instance.resources)
    runs, terms = _runs(assortment)
    # Finding the materials of each plant goes through the terms.
    if terms > _MOST_TERMS_FOLLOWED:
        positions, cargoes, dead_ends = products * sites, products * lanes, 0
    else:
        shares, (at_sites, on_lanes, dead_ends) = _shares(assortment, patience), _goods(assortment)
        positions, cargoes = (
            math.ceil(sum(count * shares.get(site, 1) for site, count in by_site.items()))
            for by_site in (at_sites, on_lanes)
        )

    counts = {
        "products at sites": positions,
        "products on lanes": cargoes,
        "recipes with their materials and resources": runs + terms,
        "lanes with trips or least loads": len({row.lane for row in instance.lanes if row.trip_cost or row.min_load}),
        "sites, lanes and resources": sites + lanes + resources,
        "products with terms by period": products * (products < len(instance.products)),
    }
    size = periods * sum(counts.values()) + (delays := _delays(instance, patience)) + dead_ends
    # The limit has always taken a four-tier chain by this measure, and must go on taking it.
    dense = periods * max(products, 1) * (sites + lanes)
    if dense < size and next(beyond_four_tiers(instance), None) is None:
        return dense, f"{periods:,} periods x {products:,} products x {sites + lanes:,} sites and lanes"
    parts = " + ".join(f"{count:,} {noun}" for noun, count in counts.items() if count)
    once = {"ways to serve late": delays, "products on lanes to a DC with no use for them": dead_ends}
    more = "".join(f" and {count:,} {noun}" for noun, count in once.items() if count)
    return size, f"{periods:,} periods x ({parts}){more}"


def _goods(assortment: Assortment) -> Goods:
    sources = assortment.sources()
    for row in assortment.instance.site_products:
        if row.safety_stock:
            sources[row.site].add(row.product)
    named = assortment.listed, assortment.used, assortment.wanted
    own = {site: sources[site].union(*(table[site] for table in named)) for site in assortment.site_type}
    try:
        reach = Reach(assortment, sources)
    except TooTangled:
        return _goods_at_most(assortment, own)
    possible = sum(reach.cargo(*lane).bit_count() for lane in reach.lanes)
    if not any(lane.min_load for lane in assortment.instance.lanes):
        spare = reach.bits(_left_over(assortment.instance))
        reach.keep_to_uses({site: spare | reach.bits(own[site]) for site in own if assortment.site_type[site] == "dc"})
    cargoes: Counter[str] = Counter()
    for origin, destination in reach.lanes:
        cargoes[destination] += reach.cargo(origin, destination).bit_count()
    positions = Counter({site: (reach.present[site] | reach.bits(own[site])).bit_count() for site in own})
    return positions, cargoes, possible - cargoes.total()


def _left_over(instance: NetworkInstance) -> set[str]:
    """The products of which a plan may have more than it needs, and so may want to put anywhere."""
    spare = {row.id for row in instance.products if row.whole_units} | {row.product for row in instance.receipts}
    for row in instance.site_products:
        if row.initial_stock or row.safety_stock or row.min_lot or row.lot_multiple or row.min_inflow:
            spare.add(row.product)
    users, waiting = defaultdict(set), list(spare)
    for line in instance.bill_of_materials:
        users[line.material].add(line.product)
    while waiting:
        waiting += (new := users[waiting.pop()] - spare)
        spare |= new
    return spare


def _goods_at_most(assortment: Assortment, own: dict[str, set[str]]) -> Goods:
    """Without following the lanes: each carries all that the smaller of its ends can have."""
    positions: Counter[str] = Counter()
    for site, kind in assortment.site_type.items():
        takes_all = kind == "dc" and site not in assortment.listed_only
        positions[site] = len(assortment.products if takes_all else own[site])
    cargoes: Counter[str] = Counter()
    for lane in assortment.instance.lanes:
        if lane.period is None:
            cargoes[lane.destination] += min(positions[lane.origin], positions[lane.destination])
    return positions, cargoes, 0


def _shares(assortment: Assortment, patience: Patience) -> dict[str, float]:
    """What a product counts for at each retailer whose demand cannot wait, and on the lanes to it."""
    patient = {site for (site, _, _), (_, delay) in patience.items() if delay}
    return {
        site: _IDLE_SHARE + (1 - _IDLE_SHARE) * cells / (len(assortment.wanted[site]) * assortment.horizon)
        for site, cells in Counter(site for site, _, _ in patience).items()
        if assortment.site_type[site] == "retailer" and site not in patient
    }


def _runs(assortment: Assortment) -> tuple[int, int]:
    """At most this many recipes at plants, and rows of bills and of resource use that hold for them."""
    rows: dict[tuple[str | None, str], Counter[str | None]] = defaultdict(Counter)
    for line in assortment.instance.bill_of_materials:
        rows[line.site, line.product][line.recipe] += 1
    for use in assortment.instance.resource_use:
        rows[use.site, use.product][use.recipe] += 1
    totals = {key: recipes.total() for key, recipes in rows.items()}

    runs = terms = 0
    for plant, products in assortment.made.items():
        for product in products:
            general, own = rows[None, product], rows[plant, product]
            names = len(general) + sum(name not in general for name in own) - (None in general or None in own)
            shared = general[None] + own[None]
            runs += max(names, 1)
            terms += totals.get((None, product), 0) + totals.get((plant, product), 0) + shared * max(names - 1, 0)
    return runs, terms


def _patience(instance: NetworkInstance) -> Patience:
    patience: Patience = {}
    for row in instance.demand:
        cost = instance.backlog_cost if row.backlog_cost is None else row.backlog_cost
        terms = (0.0, 0.0) if cost is None else (cost, math.inf if row.max_delay is None else row.max_delay)
        other = patience.setdefault(cell := (row.site, row.product, row.period), terms)
        if other != terms:
            patience[cell] = max(other[0], terms[0]), min(other[1], terms[1])
    return patience


def _delays(instance: NetworkInstance, patience: Patience) -> int:
    """The later periods in which demand can be served. Those that wait to the end at one cost share a queue."""
    left = {period: number for number, period in enumerate(reversed(instance.periods))}
    queues: dict[tuple[str, str, float], int] = defaultdict(int)
    delays = 0
    for (site, product, period), (cost, delay) in patience.items():
        if delay < left[period]:
            delays += int(delay)
        else:
            queues[site, product, cost] = max(queues[site, product, cost], left[period])
    return delays + sum(queues.values())

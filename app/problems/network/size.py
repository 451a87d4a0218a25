"""How many entries a solver's model of an instance has."""

from collections import Counter, defaultdict

from app.problems.garbage import collector_paused
from app.problems.network.assortment import Assortment
from app.problems.network.features import beyond_four_tiers
from app.problems.network.reach import Reach, TooTangled
from app.problems.network.schema import NetworkInstance

_MOST_TERMS_FOLLOWED = 10**7


@collector_paused()
def model_size(instance: NetworkInstance) -> tuple[int, str]:
    assortment = Assortment(instance)
    periods, products = assortment.horizon, len(assortment.products)
    sites, lanes = len(assortment.site_type), sum(lane.period is None for lane in instance.lanes)
    resources = sum(resource.period is None for resource in instance.resources)
    runs, terms = _runs(assortment)
    try:
        # Finding the materials of each plant goes through the terms.
        if terms > _MOST_TERMS_FOLLOWED:
            raise TooTangled
        positions, cargoes = _goods(assortment)
    except TooTangled:
        positions, cargoes = products * sites, products * lanes

    counts = {
        "products at sites": positions,
        "products on lanes": cargoes,
        "recipes with their materials and resources": runs + terms,
        "products, sites, lanes and resources": products + sites + lanes + resources,
    }
    size = periods * sum(counts.values()) + (delays := _delays(instance))
    # The limit has always taken a four-tier chain by this measure, and must go on taking it.
    dense = periods * max(products, 1) * (sites + lanes)
    if dense < size and next(beyond_four_tiers(instance), None) is None:
        return dense, f"{periods:,} periods x {products:,} products x {sites + lanes:,} sites and lanes"
    parts = " + ".join(f"{count:,} {noun}" for noun, count in counts.items() if count)
    return size, f"{periods:,} periods x ({parts})" + (f" and {delays:,} ways to serve late" if delays else "")


def _goods(assortment: Assortment) -> tuple[int, int]:
    """The positions that can have goods or need them, and the products that lanes can carry."""
    sources = assortment.sources()
    for row in assortment.instance.site_products:
        if row.safety_stock:
            sources[row.site].add(row.product)
    reach = Reach(assortment, sources)
    named = assortment.listed, assortment.used, assortment.wanted
    positions = sum(
        (present | reach.bits(product for table in named for product in table[site])).bit_count()
        for site, present in reach.present.items()
    )
    return positions, sum(reach.cargo(*lane).bit_count() for lane in reach.lanes)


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


def _delays(instance: NetworkInstance) -> int:
    """For each site, product and period with demand that can wait, the later periods in which it can be served."""
    left = {period: number for number, period in enumerate(reversed(instance.periods))}
    patient = (row for row in instance.demand if row.backlog_cost is not None or instance.backlog_cost is not None)
    delays = {
        (row.site, row.product, row.period): left[row.period]
        if row.max_delay is None
        else min(row.max_delay, left[row.period])
        for row in patient
    }
    return sum(delays.values())

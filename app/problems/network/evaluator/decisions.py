"""A plan as arrays, with repeated keys added up and dust dropped."""

from collections import defaultdict
from itertools import repeat
from operator import itemgetter

import numpy as np

from app.problems.network.evaluator.index import Index
from app.problems.network.evaluator.sparse import Ints, Sparse
from app.problems.network.evaluator.tolerance import DUST
from app.problems.network.plan import NetworkPlan, QuantityAtSite, Shipment

SHIPMENT_KEY = ("origin", "destination", "mode", "product", "period")


class Decisions:
    def __init__(self, index: Index, plan: NetworkPlan) -> None:
        self.production = _at_sites(index, plan.production)
        self.shortages = _at_sites(index, plan.shortages)

        names = map(itemgetter("origin", "destination", "mode"), plan.shipments)
        lanes = np.fromiter(map(index.lanes.number.get, names, repeat(-1)), np.int64)
        self.shipments = _by_cell(index, lanes, plan.shipments)
        self.strays = _strays([plan.shipments[row] for row in np.flatnonzero(lanes < 0)])
        """Shipments on lanes that do not exist, by SHIPMENT_KEY. They move nothing and cost nothing."""


def _at_sites(index: Index, rows: list[QuantityAtSite]) -> Sparse:
    return _by_cell(index, index.sites.encode(map(itemgetter("site"), rows)), rows)


def _by_cell(index: Index, places: Ints, rows: list[QuantityAtSite] | list[Shipment]) -> Sparse:
    products = index.products.encode(map(itemgetter("product"), rows))
    periods = index.periods.encode(map(itemgetter("period"), rows))
    quantities = np.fromiter(map(itemgetter("quantity"), rows), np.float64)
    known = places >= 0
    totals = Sparse.total(index.cells(places, products, periods)[known], quantities[known])
    return totals.where(totals.values >= DUST)


def _strays(rows: list[Shipment]) -> dict[tuple[str, ...], float]:
    totals: dict[tuple[str, ...], float] = defaultdict(float)
    for row in rows:
        totals[itemgetter(*SHIPMENT_KEY)(row)] += row["quantity"]
    return {key: quantity for key, quantity in totals.items() if quantity >= DUST}

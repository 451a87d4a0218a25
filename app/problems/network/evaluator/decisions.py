"""A plan as arrays, with repeated keys added up and dust dropped."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import repeat
from operator import itemgetter
from typing import Any

import numpy as np

from app.problems.network.evaluator.quantities import Itemised, Quantities
from app.problems.network.evaluator.sparse import Floats, Ints, distinct
from app.problems.network.evaluator.terms import Terms
from app.problems.network.evaluator.terms.index import Index, Numbering
from app.problems.network.evaluator.tolerance import DUST, ROUNDING
from app.problems.network.plan import NetworkPlan, Shipment

SHIPMENT_KEY = ("origin", "destination", "mode", "product", "period")

Rows = Sequence[Mapping[str, Any]]


class Decisions:
    def __init__(self, terms: Terms, plan: NetworkPlan) -> None:
        index = terms.index
        runs = _itemised(index, plan.production, "recipe", index.recipes)
        self.production = runs._replace(rounding=_unless_whole(terms, runs.cells, runs.quantity, runs.rounding))
        self.late = _itemised(index, plan.late, "served_period", index.periods)
        self.shortages = _totals(_cells(index, _sites(index, plan.shortages), plan.shortages), plan.shortages)

        names = map(itemgetter("origin", "destination", "mode"), plan.shipments)
        lanes = np.fromiter(map(index.lanes.number.get, names, repeat(-1)), np.int64)
        sent = _totals(_cells(index, lanes, plan.shipments), plan.shipments)
        self.shipments = Quantities(sent.keys, sent.values, _unless_whole(terms, sent.keys, sent.values, sent.rounding))
        self.strays = _strays([plan.shipments[row] for row in np.flatnonzero(lanes < 0)])
        """Shipments on lanes that do not exist, by SHIPMENT_KEY. They move nothing and cost nothing."""


def _itemised(index: Index, rows: Rows, field: str, ids: Numbering[str]) -> Itemised:
    cells = _cells(index, _sites(index, rows), rows)
    # By the rank of the cell, since a key of four ids could overflow.
    ranked = distinct(cells)
    totals = _totals(np.searchsorted(ranked, cells) * len(ids) + ids.encode(map(itemgetter(field), rows)), rows)
    ranks, details = np.divmod(totals.keys, len(ids))
    return Itemised(ranked[ranks], details, totals.values, totals.rounding)


def _unless_whole(terms: Terms, cells: Ints, quantity: Floats, rounding: Floats) -> Floats:
    """An integer number of whole units is exact."""
    _, products, periods = terms.index.split(cells)
    return np.where((terms.whole_units.at(products, periods) > 0) & (quantity == np.rint(quantity)), 0, rounding)


def _sites(index: Index, rows: Rows) -> Ints:
    return index.sites.encode(map(itemgetter("site"), rows))


def _cells(index: Index, places: Ints, rows: Rows) -> Ints:
    products = index.products.encode(map(itemgetter("product"), rows))
    return index.cells(places, products, index.periods.encode(map(itemgetter("period"), rows)))


def _totals(keys: Ints, rows: Rows) -> Quantities:
    """A negative key is that of a lane that does not exist."""
    quantity = np.fromiter(map(itemgetter("quantity"), rows), np.float64)
    totals = Quantities.added(keys, quantity, np.where(quantity > 0, ROUNDING, 0.0))
    return totals.where((totals.keys >= 0) & (totals.values >= DUST))


def _strays(rows: list[Shipment]) -> dict[tuple[str, ...], float]:
    totals: dict[tuple[str, ...], float] = defaultdict(float)
    for row in rows:
        totals[itemgetter(*SHIPMENT_KEY)(row)] += row["quantity"]
    return {key: quantity for key, quantity in totals.items() if quantity >= DUST}

"""A plan as arrays, with repeated keys added up and dust dropped."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress, repeat
from operator import itemgetter
from typing import Any

import numpy as np

from app.problems.columns import Columns
from app.problems.network.evaluator.quantities import Itemised, Quantities
from app.problems.network.evaluator.sparse import Floats, Ints, distinct
from app.problems.network.evaluator.terms import Terms
from app.problems.network.evaluator.terms.index import LANE_KEY, Index, Numbering
from app.problems.network.evaluator.tolerance import DUST, ROUNDING
from app.problems.network.plan import NetworkPlan, Shipment

SHIPMENT_KEY = (*LANE_KEY, "product", "period")

Rows = Sequence[Mapping[str, Any]] | Columns
"""A caller gives rows, and a solver columns."""


class Decisions:
    def __init__(self, terms: Terms, plan: NetworkPlan) -> None:
        index = terms.index
        runs = _itemised(index, plan.production, "recipe", index.recipes)
        self.production = runs._replace(rounding=_unless_whole(terms, runs.cells, runs.quantity, runs.rounding))
        self.late = _itemised(index, plan.late, "served_period", index.periods)
        self.shortages = _totals(_cells(index, _sites(index, plan.shortages), plan.shortages), plan.shortages)

        lanes = _lanes(index, plan.shipments)
        sent = _totals(_cells(index, lanes, plan.shipments), plan.shipments)
        self.shipments = Quantities(sent.keys, sent.values, _unless_whole(terms, sent.keys, sent.values, sent.rounding))
        self.strays = _strays(compress(plan.shipments, lanes < 0)) if (lanes < 0).any() else {}
        """Shipments on lanes that do not exist, by SHIPMENT_KEY. They move nothing and cost nothing."""


def _itemised(index: Index, rows: Rows, field: str, ids: Numbering[str]) -> Itemised:
    cells = _cells(index, _sites(index, rows), rows)
    # By the rank of the cell, since a key of four ids could overflow.
    ranked = distinct(cells)
    totals = _totals(np.searchsorted(ranked, cells) * len(ids) + _numbers(rows, field, ids), rows)
    ranks, details = np.divmod(totals.keys, len(ids))
    return Itemised(ranked[ranks], details, totals.values, totals.rounding)


def _unless_whole(terms: Terms, cells: Ints, quantity: Floats, rounding: Floats) -> Floats:
    """An integer number of whole units is exact."""
    _, products, periods = terms.index.split(cells)
    return np.where((terms.whole_units.at(products, periods) > 0) & (quantity == np.rint(quantity)), 0, rounding)


def _sites(index: Index, rows: Rows) -> Ints:
    return _numbers(rows, "site", index.sites)


def _cells(index: Index, places: Ints, rows: Rows) -> Ints:
    return index.cells(places, _numbers(rows, "product", index.products), _numbers(rows, "period", index.periods))


def _numbers(rows: Rows, field: str, ids: Numbering[str]) -> Ints:
    if isinstance(rows, Columns):
        return _column(rows, field).numbered(ids.number)
    return ids.encode(map(itemgetter(field), rows))


def _lanes(index: Index, rows: Rows) -> Ints:
    """-1 for a lane that does not exist."""
    if not isinstance(rows, Columns):
        return np.fromiter(map(index.lanes.number.get, map(itemgetter(*LANE_KEY), rows), repeat(-1)), np.int64)
    parts = [_column(rows, field) for field in LANE_KEY]
    starts = np.flatnonzero(np.any([np.diff(part.codes, prepend=-1) for part in parts], axis=0))
    names = zip(*(part.take(starts).tolist() for part in parts), strict=True)
    lanes = np.fromiter(map(index.lanes.number.get, names, repeat(-1)), np.int64)
    return np.repeat(lanes, np.diff(starts, append=len(rows)))


def _column(rows: Columns, field: str) -> Any:
    (block,) = rows.blocks
    return block[field]


def _totals(keys: Ints, rows: Rows) -> Quantities:
    """A negative key is that of a lane that does not exist."""
    if isinstance(rows, Columns):
        quantity = _column(rows, "quantity")
    else:
        quantity = np.fromiter(map(itemgetter("quantity"), rows), np.float64)
    totals = Quantities.added(keys, quantity, np.where(quantity > 0, ROUNDING, 0.0))
    return totals.where((totals.keys >= 0) & (totals.values >= DUST))


def _strays(rows: Iterable[Shipment]) -> dict[tuple[str, ...], float]:
    totals: dict[tuple[str, ...], float] = defaultdict(float)
    for row in rows:
        totals[itemgetter(*SHIPMENT_KEY)(row)] += row["quantity"]
    return {key: quantity for key, quantity in totals.items() if quantity >= DUST}

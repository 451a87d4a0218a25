"""Between flows on the model's arcs and plans in the caller's ids."""

from collections import Counter
from typing import Any

import numpy as np

from app.problems.network.plan import NetworkPlan
from worker.solvers.network.model import DUST, NONE, ArcKind, Model
from worker.solvers.network.tables import Tables


def plan_of(tables: Tables, model: Model, flow: np.ndarray) -> dict[str, Any]:
    flow = _receipts_first(model, flow).round(9)
    arcs, quantities = model.arcs[flow >= DUST], flow[flow >= DUST]
    order = np.lexsort((arcs["product"], arcs["lane"], arcs["site"], arcs["period"]))
    arcs, quantities = arcs[order], quantities[order]
    sites, products, periods, lanes = map(list, (tables.sites, tables.products, tables.periods, tables.lanes))

    def columns(chosen: np.ndarray, first: str) -> Any:
        fields = (arcs[field][chosen].tolist() for field in (first, "product", "period"))
        return zip(*fields, quantities[chosen].tolist(), strict=True)

    def at_sites(kind: ArcKind) -> list[dict[str, Any]]:
        return [
            {"site": sites[site], "product": products[product], "period": periods[period], "quantity": quantity}
            for site, product, period, quantity in columns(arcs["kind"] == kind, "site")
        ]

    shipments = [
        {
            "origin": lanes[lane][0],
            "destination": lanes[lane][1],
            "mode": lanes[lane][2],
            "product": products[product],
            "period": periods[period],
            "quantity": quantity,
        }
        for lane, product, period, quantity in columns(arcs["lane"] != NONE, "lane")
    ]
    return {"shipments": shipments, "production": at_sites(ArcKind.MAKE), "shortages": at_sites(ArcKind.SHORTAGE)}


def _receipts_first(model: Model, flow: np.ndarray) -> np.ndarray:
    """Where a purchase is free the model may buy and write a receipt off, which a plan may not."""
    flow, arcs = flow.copy(), model.arcs
    receipts = np.flatnonzero(arcs["kind"] == ArcKind.RECEIPT)
    unused = model.limits["capacity"][model.uses[receipts].indices] - flow[receipts]
    left = dict(zip(arcs["head"][receipts].tolist(), unused.tolist(), strict=True))
    for arc in np.flatnonzero((arcs["kind"] == ArcKind.BUY) & (flow > 0) & np.isin(arcs["head"], list(left))):
        trimmed = min(flow[arc], max(left[arcs["head"][arc]], 0))
        flow[arc] -= trimmed
        left[arcs["head"][arc]] -= trimmed
    return flow


def flow_of(tables: Tables, model: Model, plan: NetworkPlan) -> np.ndarray:
    """A plan's quantities on the arcs, whether or not it is feasible. Rows that have no arc are dropped."""
    products, periods = tables.products, tables.periods
    shipped: Counter[tuple[int, ...]] = Counter()
    for row in plan.shipments:
        lane = tables.lanes.get((row.origin, row.destination, row.mode or "default"))
        if lane is not None:
            shipped[lane, products[row.product], periods[row.period]] += row.quantity  # type: ignore[assignment]
    arcs = model.arcs
    flow = np.zeros(len(arcs))
    _place(flow, tables, arcs, arcs["lane"] != NONE, "lane", shipped)
    for kind, rows in ((ArcKind.MAKE, plan.production), (ArcKind.SHORTAGE, plan.shortages)):
        totals: Counter[tuple[int, ...]] = Counter()
        for entry in rows:
            totals[tables.sites[entry.site], products[entry.product], periods[entry.period]] += entry.quantity  # type: ignore[assignment]
        _place(flow, tables, arcs, arcs["kind"] == kind, "site", totals)
    _derive(model, flow)
    return flow


def _place(
    flow: np.ndarray, tables: Tables, arcs: np.ndarray, chosen: np.ndarray, first: str, totals: Counter[tuple[int, ...]]
) -> None:
    shape = (max(len(tables.lanes), len(tables.sites)), *tables.shape[1:])
    numbers = np.flatnonzero(chosen)
    keys = np.ravel_multi_index(tuple(arcs[field][numbers] for field in (first, "product", "period")), shape)
    wanted = np.ravel_multi_index(tuple(np.array(list(totals), dtype=np.int64).reshape(-1, 3).T), shape)
    _, arc, row = np.intersect1d(keys, wanted, assume_unique=True, return_indices=True)
    flow[numbers[arc]] = np.array(list(totals.values()))[row]


def _derive(model: Model, flow: np.ndarray) -> None:
    """Fill in the arcs that a plan implies: receipts used, inflows, demand served on site, and stock."""
    arcs, nodes = model.arcs, model.nodes

    def spare() -> np.ndarray:
        return flow @ model.balance + nodes["supply"] - nodes["demand"]

    for kind, end, sign in ((ArcKind.RECEIPT, "head", -1), (ArcKind.RECEIVE, "tail", 1), (ArcKind.SERVE, "head", -1)):
        chosen = arcs["kind"] == kind
        flow[chosen] = (sign * spare()[arcs[end][chosen]]).clip(min=0)
    left = np.append(spare(), 0)
    holds = np.flatnonzero(arcs["kind"] == ArcKind.HOLD)
    for period in np.unique(arcs["period"][holds]):
        chosen = holds[arcs["period"][holds] == period]
        flow[chosen] = left[arcs["tail"][chosen]].round(9).clip(min=0)
        left[arcs["head"][chosen]] += flow[chosen]

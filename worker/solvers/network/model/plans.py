"""Between flows on the model's arcs and plans in the caller's ids."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from app.problems.network.plan import NetworkPlan
from worker.solvers.network.model.flows import DUST, NONE, ArcKind, Model
from worker.solvers.network.model.tables import Tables


def plan_of(tables: Tables, arcs: np.ndarray, quantities: np.ndarray) -> dict[str, Any]:
    quantities = quantities.round(9)
    arcs, quantities = arcs[quantities >= DUST], quantities[quantities >= DUST]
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


def receipts_first(model: Model, flow: np.ndarray) -> np.ndarray:
    """Where a purchase is free the model may buy and write a receipt off, which a plan may not."""
    arcs = model.arcs
    receipts = np.flatnonzero(arcs["kind"] == ArcKind.RECEIPT)
    if len(receipts) == 0:
        return flow
    flow = flow.copy()
    due = dict(zip(receipts.tolist(), model.limits["capacity"][model.uses[receipts].indices].tolist(), strict=True))
    receipt_at = dict(zip(arcs["head"][receipts].tolist(), receipts.tolist(), strict=True))
    for arc in np.flatnonzero((arcs["kind"] == ArcKind.BUY) & (flow > 0) & np.isin(arcs["head"], list(receipt_at))):
        receipt = receipt_at[arcs["head"][arc]]
        trimmed = min(flow[arc], max(due[receipt] - flow[receipt], 0))
        flow[arc] -= trimmed
        flow[receipt] += trimmed
    return flow


def flow_of(tables: Tables, model: Model, plan: NetworkPlan) -> np.ndarray:
    """A plan's quantities on the arcs, whether or not it is feasible. Rows that have no arc are dropped."""
    arcs = model.arcs
    flow = np.zeros(len(arcs))
    shape = (max(len(tables.lanes), len(tables.sites)) + 1, *tables.shape[1:])

    def place(chosen: np.ndarray, first: str, firsts: list[int], rows: Sequence[Any]) -> None:
        products = [tables.products[row["product"]] for row in rows]
        periods = [tables.periods[row["period"]] for row in rows]
        keys = np.ravel_multi_index(tuple(np.array([firsts, products, periods], dtype=np.int64)), shape)
        keys, key_of_row = np.unique(keys, return_inverse=True)
        totals = np.bincount(key_of_row, [row["quantity"] for row in rows])
        numbers = np.flatnonzero(chosen)
        arc_keys = np.ravel_multi_index(tuple(arcs[field][numbers] for field in (first, "product", "period")), shape)
        _, arc, key = np.intersect1d(arc_keys, keys, assume_unique=True, return_indices=True)
        flow[numbers[arc]] = totals[key]

    lanes = [tables.lanes.get((row["origin"], row["destination"], row["mode"]), shape[0] - 1) for row in plan.shipments]
    place(arcs["lane"] != NONE, "lane", lanes, plan.shipments)
    for kind, rows in ((ArcKind.MAKE, plan.production), (ArcKind.SHORTAGE, plan.shortages)):
        place(arcs["kind"] == kind, "site", [tables.sites[row["site"]] for row in rows], rows)
    _derive(model, flow)
    return flow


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

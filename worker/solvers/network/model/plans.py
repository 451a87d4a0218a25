"""Between flows on the model's arcs and plans in the caller's ids."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from app.problems.network.plan import NetworkPlan
from worker.solvers.network.model.backlog import Late, late_demand, serve_late
from worker.solvers.network.model.flows import DUST, NONE, ArcKind, Model
from worker.solvers.network.model.tables import Tables, find, numbered


def plan_of(tables: Tables, model: Model, used: np.ndarray, quantities: np.ndarray) -> dict[str, Any]:
    """From the arcs that carry anything, and their quantities."""
    quantities = quantities.round(9)
    used, quantities = used[quantities >= DUST], quantities[quantities >= DUST]
    order = np.lexsort([model.arcs[field][used] for field in ("product", "lane", "site", "period")])
    used, quantities = used[order], quantities[order]
    arcs = model.arcs[used]
    sites, products, periods, lanes = map(list, (tables.sites, tables.products, tables.periods, tables.lanes))

    def columns(chosen: np.ndarray, first: str) -> Any:
        fields = (arcs[field][chosen].tolist() for field in (first, "product", "period"))
        return zip(*fields, quantities[chosen].tolist(), strict=True)

    def at_site(site: int, product: int, period: int, quantity: float) -> dict[str, Any]:
        return {"site": sites[site], "product": products[product], "period": periods[period], "quantity": quantity}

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
    production, shortages = (
        [at_site(*row) for row in columns(arcs["kind"] == kind, "site")] for kind in (ArcKind.MAKE, ArcKind.SHORTAGE)
    )
    late = []
    if model.factory is not None:
        for row, recipe in zip(production, model.lots["recipe"][used[arcs["kind"] == ArcKind.MAKE]], strict=True):
            row["recipe"] = model.factory.recipes[recipe]
        for node, served, quantity in late_demand(model, arcs, quantities):
            site, product, period = model.nodes[node][["site", "product", "period"]].tolist()
            late.append(at_site(site, product, period, quantity) | {"served_period": periods[served]})
    return {"shipments": shipments, "production": production, "shortages": shortages, "late": late}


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

    def keys(first: np.ndarray, product: np.ndarray, period: np.ndarray) -> np.ndarray:
        return tables.key(first, product) * tables.horizon + period

    def look_up(records: np.ndarray, chosen: np.ndarray, first: np.ndarray, rows: Sequence[Any], of: Any) -> np.ndarray:
        """For each row, the chosen record with its product, its period and the same first key; or NONE."""
        numbers = np.flatnonzero(chosen)
        known = keys(first[numbers], records["product"][numbers], records["period"][numbers])
        cells = [(of(row), tables.products[row["product"]], tables.periods[row["period"]]) for row in rows]
        order = np.argsort(known)
        found = find(known[order], keys(*np.array(cells, dtype=np.int64).reshape(-1, 3).T))
        return np.append(numbers[order], NONE)[found]

    def place(chosen: np.ndarray, first: np.ndarray, rows: Sequence[Any], of: Any) -> None:
        arc = look_up(arcs, chosen, first, rows, of)
        np.add.at(flow, arc[arc != NONE], np.array([row["quantity"] for row in rows])[arc != NONE])

    def site(row: Any) -> int:
        return tables.sites[row["site"]]

    def lane(row: Any) -> int:
        return tables.lanes.get((row["origin"], row["destination"], row["mode"]), len(tables.lanes))

    names = model.recipes
    recipes = numbered(dict.fromkeys(names))
    run = np.array([*map(recipes.get, names), 0])[model.lots["recipe"]] * len(tables.sites) + arcs["site"]
    place(arcs["lane"] != NONE, arcs["lane"], plan.shipments, lane)
    place(arcs["kind"] == ArcKind.SHORTAGE, arcs["site"], plan.shortages, site)
    place(
        arcs["kind"] == ArcKind.MAKE,
        run,
        plan.production,
        lambda row: recipes.get(row["recipe"], len(recipes)) * len(tables.sites) + site(row),
    )
    due = look_up(model.nodes, model.is_demand, model.nodes["site"], plan.late, site).tolist()
    late = [
        Late(node, tables.periods[row["served_period"]], row["quantity"])
        for node, row in zip(due, plan.late, strict=True)
    ]
    serve_late(model, late, flow)
    _derive(model, flow)
    return flow


def _derive(model: Model, flow: np.ndarray) -> None:
    """Fill in the arcs that a plan implies: receipts used, inflows, demand served on site, stock and overtime."""
    arcs, nodes, most = model.arcs, model.nodes, model.lots["most"]

    def spare() -> np.ndarray:
        return flow @ model.balance + nodes["supply"] - nodes["demand"]

    on_time = arcs["period"] == np.append(nodes["period"], NONE)[arcs["head"]]
    for kind, end in (
        (ArcKind.RECEIPT, "head"),
        (ArcKind.RECEIVE, "tail"),
        (ArcKind.SERVE, "head"),
        (ArcKind.WRITE_OFF, "tail"),
    ):
        chosen = (arcs["kind"] == kind) & (on_time | (end == "tail"))
        flow[chosen] += ((1 if end == "tail" else -1) * spare()[arcs[end][chosen]]).clip(0, most[chosen])
    left = np.append(spare(), 0)
    buffers, holds = (np.flatnonzero(arcs["kind"] == kind) for kind in (ArcKind.BUFFER, ArcKind.HOLD))
    for period in np.unique(arcs["period"][holds]):
        for kept in (buffers, holds):
            chosen = kept[arcs["period"][kept] == period]
            flow[chosen] = left[arcs["tail"][chosen]].round(9).clip(0, most[chosen])
            left[arcs["tail"][chosen]] -= flow[chosen]
            left[arcs["head"][chosen]] += flow[chosen]
    add_overtime(model, flow)


def add_overtime(model: Model, flow: np.ndarray) -> None:
    """To a flow that has none yet."""
    overtime = np.flatnonzero(model.arcs["kind"] == ArcKind.OVERTIME)
    if len(overtime) > 0:
        excess = model.loads(flow) - model.limits["capacity"]
        flow[overtime] = excess[model.uses[overtime].indices].clip(0, model.lots["most"][overtime])

"""Between flows on the model's arcs and plans in the caller's ids."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from app.problems.columns import Coded, Column, Columns
from app.problems.network.plan import NetworkPlan
from app.problems.network.schema import DEFAULT_RECIPE
from worker.solvers.network.model.backlog import Late, late_demand, serve_late
from worker.solvers.network.model.flows import DUST, NONE, ArcKind, LimitKind, Model
from worker.solvers.network.model.tables import Tables, find, numbered


def plan_of(tables: Tables, model: Model, used: np.ndarray, quantities: np.ndarray) -> dict[str, Any]:
    """From the arcs that carry anything, and their quantities."""
    quantities = quantities.round(9)
    implied = np.isin(model.arcs["kind"][used], (ArcKind.HOLD, ArcKind.BUFFER, ArcKind.RECEIVE))
    used, quantities = (each[(quantities >= DUST) & ~implied] for each in (used, quantities))
    arcs = model.arcs.take(used)
    order = np.lexsort([arcs[field] for field in ("product", "lane", "site", "period")])
    used, quantities, arcs = used[order], quantities[order], arcs.take(order)
    sites, products, periods = map(list, (tables.sites, tables.products, tables.periods))

    def goods(records: np.ndarray, amounts: np.ndarray) -> dict[str, Column]:
        ids = {"product": Coded(products, records["product"]), "period": Coded(periods, records["period"])}
        return {**ids, "quantity": amounts}

    def at_sites(records: np.ndarray, amounts: np.ndarray, **more: Column) -> Columns:
        return Columns({"site": Coded(sites, records["site"]), **goods(records, amounts), **more})

    shipped = model.is_shipment[used]
    made, short = arcs["kind"] == ArcKind.MAKE, arcs["kind"] == ArcKind.SHORTAGE
    lanes = {
        field: Coded([lane[part] for lane in tables.lanes], arcs["lane"][shipped])
        for part, field in enumerate(("origin", "destination", "mode"))
    }
    recipes, late = Coded.repeating(DEFAULT_RECIPE, int(made.sum())), []
    if model.factory is not None:
        recipes = Coded(model.factory.recipes, model.lots["recipe"][used[made]])
        late = late_demand(model, arcs, quantities)
    delays = np.array(late, dtype=[("node", "i8"), ("served", "i8"), ("quantity", "f8")])
    return {
        "shipments": Columns({**lanes, **goods(arcs[shipped], quantities[shipped])}),
        "production": at_sites(arcs[made], quantities[made], recipe=recipes),
        "shortages": at_sites(arcs[short], quantities[short]),
        "late": at_sites(
            model.nodes[delays["node"]], delays["quantity"], served_period=Coded(periods, delays["served"])
        ),
    }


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
    place(model.is_shipment, arcs["lane"], plan.shipments, lane)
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
    """Fill in the arcs that a plan implies: receipts used, inflows, demand served on site, stock, overtime, trips."""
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
    fit_room(model, flow)


def fit_room(model: Model, flow: np.ndarray) -> None:
    """Give a flow the overtime and the trips that its goods need, and no more."""
    giving = np.flatnonzero(model.gives_room)
    if len(giving) > 0:
        flow[giving], uses, steps = 0, model.uses[giving], model.steps[giving]
        excess = model.loads(flow) - model.limits["capacity"]
        if steps.any():
            excess -= model.tolerances(flow) * (model.limits["kind"] == LimitKind.TRIPS)
        lacking = excess[uses.indices] / -uses.data
        flow[giving] = np.where(steps > 0, np.ceil(lacking), lacking).clip(0, model.lots["most"][giving])

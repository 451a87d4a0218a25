"""Why a network has no plan, in the caller's ids."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from app.problems.results import Diagnosis, Finding
from worker.solvers.network.explain.freight_rules import freight_in_the_way
from worker.solvers.network.explain.lot_rules import lots_in_the_way
from worker.solvers.network.explain.naming import RULES, Names
from worker.solvers.network.explain.reach import Reach
from worker.solvers.network.explain.shortfall import Shortfall
from worker.solvers.network.model.flows import DUST, NONE, ArcKind, LimitKind, Model, NodeKind
from worker.solvers.network.model.precedence import with_materials
from worker.solvers.network.model.tables import SITE_TYPES, Tables

MOST_FINDINGS = 100
SOFTEN_SAFETY_STOCK = ". Give the safety stock a safety_stock_cost to make it a target that a plan may miss"


def contradictions(tables: Tables, model: Model) -> Diagnosis | None:
    """Rules that are broken before anything is planned."""
    names = Names(tables)
    broken = model.limits[(model.limits["capacity"] < 0) & (model.limits["kind"] != LimitKind.MIN_INFLOW)]
    causes = [_overload(names, limit, -limit["capacity"]) for limit in broken]
    for group in model.groups[model.groups["room"] < 0]:
        message = (
            f"{-group['room']} more must be open, by status or for their stock, than {_open_limit(names, group)} allows"
        )
        causes.append(
            Finding(kind="open_limit", where=_group_place(names, group), amount=-group["room"], message=message)
        )
    if not causes:
        return None
    advice = SOFTEN_SAFETY_STOCK * _reserves_stock(tables, broken)
    return Diagnosis(summary=f"No plan exists: {causes[0].message}{advice}.", causes=causes[:MOST_FINDINGS])


def diagnose(tables: Tables, model: Model, shortfall: Shortfall, *, proved: bool) -> Diagnosis:
    names = Names(tables)
    short = np.flatnonzero(shortfall.unmet >= DUST)
    short = short[np.argsort(-shortfall.unmet[short], kind="stable")]
    unmet = [_unmet(names, model.nodes[node], shortfall.unmet[node]) for node in short[:MOST_FINDINGS]]
    causes = list(islice(_causes(names, model, shortfall, short), MOST_FINDINGS))

    summary = "No plan exists" if proved else "No plan was found, though none is ruled out"
    if unmet:
        total = shortfall.unmet[short].sum()
        least = shortfall.bound >= total * (1 - 2e-4)
        extent = "at least" if least else "in the best attempt"
        summary += f": {extent} {total:.10g} units stay unmet, in {len(short)} place{'s' * (len(short) > 1)}"
        if shortfall.bound > 0 and shortfall.proved and not least:
            summary += f", and no attempt can leave less than {shortfall.bound:.6g}"
    if causes:
        summary += f". Cause: {causes[0].message}" + (f" (and {len(causes) - 1} more)" if len(causes) > 1 else "")
    if (model.nodes["kind"][short] == NodeKind.DEMAND).any():
        summary += ". Give the demand a shortage_cost to plan for the rest"
    if (model.nodes["kind"][short] == NodeKind.RESERVE).any() or _safety_stock_competes(tables, model, short):
        summary += SOFTEN_SAFETY_STOCK
    return Diagnosis(summary=summary + ".", unmet=unmet, causes=causes)


def _reserves_stock(tables: Tables, limits: np.ndarray) -> bool:
    """Whether a hard safety stock takes up some of any of these limits."""
    site, product = np.divmod(tables.listed, max(len(tables.products), 1))
    hard = ((tables.safety_stock > 0) & np.isinf(tables.safety_stock_cost))[:-1]
    return any(
        hard[(site == limit["site"]) & ((product == limit["product"]) | (limit["product"] == NONE)), period].any()
        for limit in limits[:MOST_FINDINGS]
        if (period := limit["period"] - (limit["kind"] != LimitKind.MAX_STOCK)) >= 0
    )


def _safety_stock_competes(tables: Tables, model: Model, short: np.ndarray) -> bool:
    """Whether goods that are short, or their materials, are kept somewhere as a hard safety stock."""
    concerned = with_materials(model, model.nodes["product"][short])
    hard = ((tables.safety_stock > 0) & np.isinf(tables.safety_stock_cost))[:-1].any(axis=1)
    return bool(np.isin(tables.listed[hard] % max(len(tables.products), 1), np.flatnonzero(concerned)).any())


def _unmet(names: Names, node: np.void, amount: float) -> Finding:
    where = names.place(node)
    kind, what = (
        ("unmet_demand", "demand for") if node["kind"] == NodeKind.DEMAND else ("unmet_safety_stock", "safety stock of")
    )
    message = f"the {what} {where['product']} at {where['site']} in period {where['period']} is {amount:.10g} short"
    return Finding(kind=kind, where=where, amount=amount, message=message)


def _overload(names: Names, limit: np.void, amount: float) -> Finding:
    verb = "conflicts with" if limit["kind"] == LimitKind.CLOSED else "is passed by"
    message = f"{names.limit(limit)} {verb} {amount:.10g} of stock or receipts that cannot be moved away"
    if limit["kind"] == LimitKind.MIN_INFLOW:
        message = f"{names.limit(limit)} is missed by {amount:.10g}"
    elif limit["kind"] == LimitKind.MAX_STOCK:
        message = f"{names.limit(limit)} is passed by {amount:.10g} of stock that has to be there"
    return Finding(kind=RULES[limit["kind"]], where=names.place(limit), amount=amount, message=message)


def _group_place(names: Names, group: np.void) -> dict[str, str]:
    return {"type": SITE_TYPES[group["site_type"]], "period": names.periods[group["period"]]}


def _open_limit(names: Names, group: np.void) -> str:
    where, most = _group_place(names, group), names.tables.max_open[group["site_type"], group["period"]]
    return f"the limit of {most:g} open site{'s' * int(most != 1)} of type {where['type']} in period {where['period']}"


def _causes(names: Names, model: Model, shortfall: Shortfall, short: np.ndarray) -> Iterator[Finding]:
    capacity = model.limits["capacity"]
    excess = (model.loads(shortfall.flow) if shortfall.discrete else shortfall.flow @ model.uses) - capacity
    tolerance, kind = 2 * model.tolerances(shortfall.flow), model.limits["kind"]
    given = ~np.isin(kind, (LimitKind.RECEIPTS, LimitKind.MIN_LOAD, LimitKind.TRIPS))
    passed = np.flatnonzero((excess > tolerance) & given & (kind != LimitKind.RESOURCE))
    # A factory's first attempt may pass limits that a plan would not have to.
    for number in passed if model.tiered or shortfall.proved or shortfall.prices is not None else []:
        yield _overload(names, model.limits[number], excess[number])

    yield from Reach(names).obstacles(model.nodes[short[:MOST_FINDINGS]])

    feeding = _arcs_leading_to(model, short)
    if shortfall.discrete:
        yield from _open_limits(names, model, shortfall, feeding)
    if shortfall.discrete and not model.tiered:
        products = np.append(model.nodes["product"][short], model.limits["product"][passed])
        yield from lots_in_the_way(names, model, products)
        yield from freight_in_the_way(names, model, short)
    if shortfall.discrete:
        yield from _whole_units(names, model, feeding)
    full = (np.abs(excess) <= tolerance) | ((kind == LimitKind.RESOURCE) & (excess > 0))
    if shortfall.discrete and not model.tiered:
        full |= _no_room_for_a_setup(model, shortfall.flow, feeding)
    binding = (feeding @ model.reach > 0) & full & given & (kind != LimitKind.MIN_INFLOW)
    prices = np.ones(len(capacity)) if shortfall.prices is None else shortfall.prices
    if shortfall.discrete and not model.tiered and not (binding & (prices > 1e-9)).any():
        prices = np.ones(len(capacity))
    numbers = np.flatnonzero(binding & (prices > 1e-9))
    for number in numbers[np.argsort(-(prices * (1 + capacity))[numbers], kind="stable")]:
        limit = model.limits[number]
        effect = "blocks the way" if limit["kind"] == LimitKind.CLOSED else "is used up"
        yield Finding(kind=RULES[limit["kind"]], where=names.place(limit), message=f"{names.limit(limit)} {effect}")


def _no_room_for_a_setup(model: Model, flow: np.ndarray, feeding: np.ndarray) -> np.ndarray:
    """By limit: whether what is left of it is less than some set-up that is not made would take."""
    left = model.room - model.loads(flow * (model.arcs["kind"] != ArcKind.OVERTIME))
    times = model.gate_uses[np.flatnonzero(~model.open_gates(flow) & (feeding @ model.behind > 0))].tocoo()
    return np.bincount(times.col, times.data >= left[times.col], minlength=len(left)) > 0


def _arcs_leading_to(model: Model, nodes: np.ndarray) -> np.ndarray:
    """The arcs whose fullness could matter to these nodes: those joined to them by goods or by a shared limit."""
    touches = abs(model.columns)
    _, component = connected_components(sparse.block_array([[None, touches.T], [touches, None]]), directed=False)
    return np.isin(component[touches.shape[1] :], component[nodes]) | (len(nodes) == 0)


def _open_limits(names: Names, model: Model, shortfall: Shortfall, feeding: np.ndarray) -> Iterator[Finding]:
    group, opened = model.gates["group"], model.open_gates(shortfall.flow)
    count = np.bincount(group[opened & (group != NONE)], minlength=len(model.groups))
    wanted = np.unique(group[~opened & (group != NONE) & (feeding @ model.behind > 0)])
    latest = model.nodes["period"][shortfall.unmet >= DUST].max(initial=np.iinfo(np.int32).min)
    for number in wanted[count[wanted] >= model.groups["room"][wanted]][::-1]:
        full = model.groups[number]
        if full["site"] == NONE and (full["period"] <= latest or latest < 0):
            message = f"{_open_limit(names, full)} keeps a site shut that could serve"
            yield Finding(kind="open_limit", where=_group_place(names, full), message=message)


def _whole_units(names: Names, model: Model, feeding: np.ndarray) -> Iterator[Finding]:
    for product in np.unique(model.arcs["product"][feeding & model.arcs["whole"]]):
        message = f"{names.products[product]} moves in whole units, which may not add up to the quantities needed"
        yield Finding(kind="whole_units", where={"product": names.products[product]}, message=message)

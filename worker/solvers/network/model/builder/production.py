"""Runs, with their materials, lots and resources."""

import numpy as np

from worker.solvers.network.model.builder.sites import Sites
from worker.solvers.network.model.flows import NONE, ArcKind, LimitKind
from worker.solvers.network.model.lot_rules import combined
from worker.solvers.network.model.recipes import Recipes


def add_runs(sites: Sites, recipes: Recipes) -> None:
    """An arc for each recipe and period. Arrays here are by recipe and period, or by operation and period."""
    tables, draft, operations = sites.tables, sites.draft, recipes.operations
    position, periods = sites.positions.at(recipes.site, recipes.product), np.arange(tables.horizon)
    finish = periods + tables.own_lead_time[recipes.row]
    possible = tables.makes[recipes.row] & (finish < tables.horizon)
    recipe, period = np.nonzero(possible)
    cell, done = (position[recipe], period), (position[recipe], finish[possible])

    def by_run(by_operation: np.ndarray) -> np.ndarray:
        totals = np.zeros(possible.shape)
        np.add.at(totals, operations["recipe"], by_operation)
        return totals[possible]

    rate = tables.resource_cost[operations["resource"]]
    own_time = np.where(operations["family"] == NONE, operations["setup_time"], 0)[:, None]
    whole = tables.whole_units[recipes.product[recipe], period]
    lot = combined([sites.term(tables.min_lot, cell)], [sites.term(tables.lot_multiple, cell), whole])

    # A run needs a gate alone for its set-up time or its least lot. With one recipe, that is the set-up's.
    alone = (by_run(own_time) > 0) | (lot["least"] > lot["step"])
    setup = sites.setup[cell]
    shared = (setup != NONE) & (np.bincount(position, minlength=len(sites.positions))[cell[0]] > 1)
    gate = draft.gates.add_where(alone & ((setup == NONE) | shared), **sites.place(cell))
    gate = np.where(alone & (gate == NONE), setup, gate)
    draft.gates.array()["cost"][gate[alone]] += by_run(own_time * rate)[alone]

    arcs = np.full(possible.shape, NONE)
    arcs[possible] = sites.add_inflows(
        ArcKind.MAKE,
        cell,
        done,
        head=sites.stock[done],
        whole=whole,
        cost=by_run(operations["unit_time"][:, None] * rate),
        setup=np.where(setup == NONE, gate, setup),
        recipe=recipe,
        **lot,
    )
    draft.needs.add(arcs[possible][shared], gate[shared])
    lines = recipes.ingredients[recipes.ingredients["quantity"] > 0]
    material = sites.positions.at(recipes.site[lines["recipe"]], lines["material"])
    draft.ingredients.add(arcs[lines["recipe"]], sites.available[material], lines["quantity"][:, None])

    gates = np.full(possible.shape, NONE)
    gates[possible] = gate
    limit = _add_resources(sites)
    draft.uses.add(arcs[operations["recipe"]], limit[operations["resource"]], operations["unit_time"][:, None])
    draft.gate_uses.add(gates[operations["recipe"]], limit[operations["resource"]], own_time)
    _add_families(sites, operations[(operations["family"] != NONE) & (operations["setup_time"] > 0)], arcs, limit)


def _add_resources(sites: Sites) -> np.ndarray:
    tables = sites.tables
    place = {"lane": np.arange(len(tables.resources))[:, None], "period": np.arange(tables.horizon)}
    limit = sites.add_limits(LimitKind.RESOURCE, tables.resource_capacity, **place)
    cell = np.nonzero((limit != NONE) & (tables.max_overtime > 0))
    fields = {"period": cell[1], "cost": tables.overtime_cost[cell], "most": tables.max_overtime[cell]}
    sites.draft.uses.add(sites.draft.add_arcs(len(cell[0]), kind=ArcKind.OVERTIME, **fields), limit[cell], -1.0)
    return limit


def _add_families(sites: Sites, operations: np.ndarray, arcs: np.ndarray, limit: np.ndarray) -> None:
    tables, draft = sites.tables, sites.draft
    _, first, family = np.unique(operations["family"], return_index=True, return_inverse=True)
    resource, time = operations["resource"][first], operations["setup_time"][first, None]
    cost = time * tables.resource_cost[resource]
    gate = draft.gates.add_where(np.ones(cost.shape, dtype=bool), period=np.arange(tables.horizon), cost=cost)
    draft.gate_uses.add(gate, limit[resource], time)
    draft.needs.add(arcs[operations["recipe"]], gate[family])

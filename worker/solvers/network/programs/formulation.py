"""The flow model as a program for HiGHS: a column for each arc, then one for each gate."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from worker.solvers.highs import Program
from worker.solvers.network.model.flows import (
    NONE,
    UNNOTICED,
    ArcKind,
    FactoryRules,
    Model,
    NodeKind,
    during,
    incidence,
)
from worker.solvers.network.model.precedence import power_of_two, usual_quantities
from worker.solvers.network.programs.big_m import ceilings

BULK = 1e6


class Rows(NamedTuple):
    arcs: sparse.sparray
    gates: sparse.sparray
    upper: np.ndarray
    lower: np.ndarray | None = None


class Stretch(NamedTuple):
    """Some periods of a flow. Outside them it is held, and what is amiss with it there may stay but not grow."""

    flow: np.ndarray
    first: int
    last: int


def flow_program(
    model: Model, arcs: np.ndarray, stretch: Stretch | None = None, opened: np.ndarray | None = None
) -> tuple[Program, np.ndarray]:
    """The linear program on some arcs with their gates open. Other arcs carry nothing, or what the stretch holds.

    The `opened` gates take their share of the limits.

    Returns also what its rows stand for, counting the nodes first and then the limits.
    """
    needed, capacity = model.nodes["demand"] - model.nodes["supply"], model.limits["capacity"]
    if opened is not None:
        capacity = capacity - opened @ model.gate_uses
    lower, upper = np.append(needed, np.full(len(capacity), -np.inf)), np.append(needed, capacity)
    slack, columns = np.minimum(1e-6 * (1 + np.abs(upper)), UNNOTICED), model.columns[arcs]
    if stretch is not None:
        present, window = stretch.flow @ model.columns, (stretch.first, stretch.last)
        outside = ~np.append(during(model.nodes, *window), during(model.limits, *window))
        lower[outside], upper[outside] = np.minimum(lower, present)[outside], np.maximum(upper, present)[outside]
        held = present - stretch.flow[arcs] @ columns
        lower, upper = lower - held, upper - held
    matters = (np.bincount(columns.indices, minlength=len(upper)) > 0) | (lower > slack) | (upper < -slack)
    rows = np.flatnonzero(matters)
    matrix = (columns.data, (np.cumsum(matters) - 1)[columns.indices], columns.indptr)
    program = Program(
        cost=model.arcs["cost"][arcs],
        lower=np.zeros(len(arcs)),
        upper=model.lots["most"][arcs],
        matrix=sparse.csc_array(matrix, shape=(len(rows), len(arcs))),
        row_lower=lower[rows],
        row_upper=upper[rows],
        integer=np.zeros(len(arcs), dtype=bool),
        offset=model.constant,
    )
    return program, rows


def mixed_program(model: Model, ceiling: np.ndarray | None = None) -> Program:
    """An arc that carries multiples has the number of them in its column: see `units`."""
    ceiling = ceilings(model) if ceiling is None else ceiling
    rules = [
        _goods_are_conserved(model),
        _limits_hold_and_need_an_open_site(model),
        _flow_needs_its_gate(model, ceiling),
        _a_setup_needs_an_open_site(model),
        _few_enough_sites_are_open(model),
        _a_delivery_needs_an_open_site(model),
    ]
    upper = np.full(len(model.arcs), np.inf)
    if model.factory is not None:
        rules += [_flow_needs_its_other_gates(model, model.factory, ceiling), _a_lot_has_its_least_size(model)]
        upper = np.where(model.lots["step"] > 0, ceiling, model.lots["most"])
    matrix = sparse.block_array([[rows.arcs, rows.gates] for rows in rules], format="csc")
    lower = [np.full(len(rows.upper), -np.inf) if rows.lower is None else rows.lower for rows in rules]
    used, unit = np.diff(model.behind.tocsc().indptr) > 0, units(model)
    row_unit, upper = _row_units(model, matrix[:, : len(model.arcs)]), np.concatenate([upper, used]) / unit
    matrix.data *= np.repeat(unit, np.diff(matrix.indptr)) / row_unit[matrix.indices]
    integer = np.concatenate([model.steps > 0, used])
    return Program(
        cost=np.concatenate([model.arcs["cost"], model.gates["cost"]]) * unit,
        lower=np.zeros(len(unit)),
        upper=np.where(integer, upper.round(9), upper),
        matrix=matrix,
        row_lower=np.concatenate(lower) / row_unit,
        row_upper=np.concatenate([rows.upper for rows in rules]) / row_unit,
        integer=integer,
        offset=model.constant,
    )


def units(model: Model) -> np.ndarray:
    """What 1 stands for in each column of the mixed program. Goods that come by the million are counted in bulk."""
    bulk = _bulk(model)[model.arcs["product"]]
    return np.concatenate([np.where(model.steps > 0, model.steps, bulk), np.ones(len(model.gates))])


def _bulk(model: Model) -> np.ndarray:
    """By product, and then 1 for none."""
    return np.append(power_of_two(usual_quantities(model) / BULK).clip(min=1), 1)


def _row_units(model: Model, by_arc: sparse.sparray) -> np.ndarray:
    """So that bulk leaves no row's least entry larger than it was."""
    cells, least = by_arc.tocoo(), np.full(by_arc.shape[0], np.inf)
    bulk = np.where(model.steps > 0, np.inf, _bulk(model)[model.arcs["product"]])
    np.minimum.at(least, cells.row, bulk[cells.col])
    return np.where(np.isfinite(least), least, 1)


def columns_of(model: Model, flow: np.ndarray) -> np.ndarray:
    """A flow as a solution of the mixed program."""
    return np.concatenate([flow, model.open_gates(flow)]) / units(model)


def _no_gates(model: Model, rows: int) -> sparse.sparray:
    return sparse.csr_array((rows, len(model.gates)))


def _no_arcs(model: Model, rows: int) -> sparse.sparray:
    return sparse.csr_array((rows, len(model.arcs)))


def _goods_are_conserved(model: Model) -> Rows:
    needed = model.nodes["demand"] - model.nodes["supply"]
    return Rows(model.balance.T, _no_gates(model, len(needed)), needed, needed)


def _limits_hold_and_need_an_open_site(model: Model) -> Rows:
    capacity = model.limits["capacity"]
    gate = np.where((capacity > 0) & (capacity < 1e9), model.limits["gate"], NONE)
    gates = model.gate_uses.T - incidence(gate, len(model.gates)) * capacity[:, None]
    return Rows(model.uses.T, gates, capacity * (gate == NONE))


def _flow_needs_its_gate(model: Model, ceiling: np.ndarray) -> Rows:
    gate = np.where(model.arcs["setup"] != NONE, model.arcs["setup"], model.arcs["opening"])
    arcs = np.flatnonzero(gate != NONE)
    gates = -incidence(gate[arcs], len(model.gates)) * ceiling[arcs, None]
    return Rows(incidence(arcs, len(model.arcs)), gates, np.zeros(len(arcs)))


def _flow_needs_its_other_gates(model: Model, factory: FactoryRules, ceiling: np.ndarray) -> Rows:
    needs = factory.needs.tocoo()
    gates = -incidence(needs.col, len(model.gates)) * ceiling[needs.row, None]
    return Rows(incidence(needs.row, len(model.arcs)), gates, np.zeros(needs.nnz))


def _a_lot_has_its_least_size(model: Model) -> Rows:
    arcs = np.flatnonzero(model.lot_gate != NONE)
    gates = incidence(model.lot_gate[arcs], len(model.gates)) * model.lots["least"][arcs, None]
    return Rows(-incidence(arcs, len(model.arcs)), gates, np.zeros(len(arcs)))


def _a_setup_needs_an_open_site(model: Model) -> Rows:
    both = model.arcs[(model.arcs["setup"] != NONE) & (model.arcs["opening"] != NONE)]
    gates = incidence(both["setup"], len(model.gates)) - incidence(both["opening"], len(model.gates))
    return Rows(_no_arcs(model, len(both)), gates, np.zeros(len(both)))


def _few_enough_sites_are_open(model: Model) -> Rows:
    members = incidence(model.gates["group"], len(model.groups)).T
    return Rows(_no_arcs(model, len(model.groups)), members, model.groups["room"].astype(float))


def _a_delivery_needs_an_open_site(model: Model) -> Rows:
    """Implied by the other rules, but without it the relaxation opens a little of every site."""
    arcs, nodes = model.arcs, model.nodes
    opening = np.full(len(nodes) + 1, NONE)
    into_stock = (arcs["opening"] != NONE) & (nodes["kind"][arcs["head"]] != NodeKind.MATERIAL)
    if not model.tiered:
        into_stock &= (arcs["head"] != NONE) & np.isin(arcs["kind"], (ArcKind.HOLD, ArcKind.RECEIVE))
    opening[arcs["head"][into_stock]] = arcs["opening"][into_stock]
    gate = opening[arcs["tail"]]
    linked = (gate != NONE) & (arcs["head"] != NONE) & (nodes["demand"][arcs["head"]] > 0)
    linked &= ~np.isin(arcs["head"], arcs["tail"][arcs["kind"] == ArcKind.OWED])
    pairs, row = np.unique(arcs["head"][linked].astype(np.int64) * len(model.gates) + gate[linked], return_inverse=True)
    head, pair_gate = np.divmod(pairs, max(len(model.gates), 1))
    rows = np.full(len(arcs), NONE)
    rows[linked] = row
    gates = -incidence(pair_gate, len(model.gates)) * nodes["demand"][head, None]
    return Rows(incidence(rows, len(pairs)).T, gates, np.zeros(len(pairs)))

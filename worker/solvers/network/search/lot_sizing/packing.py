"""A model as the arrays of the search, in units that make a usual lot and a usual cost about 1."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from worker.solvers.network.model.flows import NONE, ArcKind, Model, incidence
from worker.solvers.network.model.precedence import bill, bill_levels, inputs, power_of_two, usual_quantities
from worker.solvers.network.programs.factory_big_m import factory_ceilings
from worker.solvers.network.search.lot_sizing import state
from worker.solvers.network.search.lot_sizing.state import Sizing
from worker.solvers.simplex.state import Lp, new_lp

DEAREST = 1e7
NOISE = 1e-7
"""Costs are raised by up to this much, or ties would stall the simplex method."""


class Packed(NamedTuple):
    lp: Lp
    sizing: Sizing
    unit: np.ndarray
    """By arc: the quantity that 1 stands for."""
    row_unit: np.ndarray
    money: float
    """What a cost of 1 stands for."""


def pack(model: Model, rng: np.random.Generator) -> Packed:
    nodes, arcs, gates = len(model.nodes), len(model.arcs), len(model.gates)
    usual = power_of_two(usual_quantities(model))
    unit = np.append(usual, 0)[model.arcs["product"]]
    by_arc = sparse.hstack([model.columns, sparse.csr_array((arcs, len(model.groups)))], format="csr")
    grouped = incidence(model.gates["group"], len(model.groups))
    by_gate = sparse.hstack([sparse.csr_array((gates, nodes)), model.gate_uses, grouped], format="csr")
    row_unit = _largest(sparse.vstack([by_arc * unit[:, None], by_gate]))
    row_unit[:nodes] = usual[model.nodes["product"]]
    unit[unit == 0] = 1 / _largest((by_arc[unit == 0] / row_unit).T)

    target = np.concatenate([model.nodes["demand"] - model.nodes["supply"], model.limits["capacity"]])
    target = np.append(target, model.groups["room"]) / row_unit
    rows, signs = _elastic(model, len(target))
    elastic = incidence(rows, len(target)) * signs[:, None]
    matrix = sparse.vstack([by_arc * unit[:, None] / row_unit, elastic, by_gate / row_unit]).T
    lp = new_lp(matrix, target, np.arange(len(target)) < nodes, arcs + len(rows))

    costs = np.concatenate([model.arcs["cost"] * unit, np.zeros(len(rows)), model.gates["cost"]])
    money = float(power_of_two(np.array(np.median(costs[costs > 0])))) if (costs > 0).any() else 1.0
    lp.columns["cost"][: len(costs)] = (costs / money).clip(-DEAREST, DEAREST) + NOISE * rng.uniform(0.5, 1, len(costs))
    sizing = _sizing(model, unit, len(lp.columns))
    sizing.totals["nodes"], sizing.totals["first_elastic"], sizing.totals["first_gate"] = nodes, arcs, arcs + len(rows)
    lp.columns["upper"][arcs : arcs + len(rows)] = 10 * sizing.arcs["ceiling"].max(initial=1) + 1e3
    return Packed(lp, sizing, unit, row_unit, money)


def _largest(matrix: sparse.sparray) -> np.ndarray:
    cells, largest = matrix.tocoo(), np.zeros(matrix.shape[1])
    np.maximum.at(largest, cells.col, np.abs(cells.data))
    return power_of_two(largest)


def _elastic(model: Model, height: int) -> tuple[np.ndarray, np.ndarray]:
    """Rows and signs of the columns that give every choice of gates and lots a solution, if a broken one."""
    arcs, lots, size = model.arcs, model.lots, len(model.nodes)
    forced, takes = (lots["least"] > 0) | (lots["step"] > 0), inputs(model)
    free = ~forced & (np.diff(model.behind.indptr) == 0) & np.isinf(lots["most"])
    lacking = model.nodes["demand"] > 0
    lacking[arcs["head"][arcs["kind"] == ArcKind.SHORTAGE]] = False
    lacking |= forced @ takes > 0
    stuck = ~model.is_demand | (forced @ incidence(arcs["head"], size) > 0) | (model.nodes["supply"] > 0)
    stuck[arcs["tail"][free & (arcs["tail"] != NONE) & (arcs["kind"] != ArcKind.SERVE)]] = False
    rows = np.concatenate([np.flatnonzero(lacking), np.flatnonzero(stuck), np.arange(size, height)])
    return rows, np.where(np.arange(len(rows)) < np.count_nonzero(lacking), 1.0, -1.0)


def _sizing(model: Model, unit: np.ndarray, columns: int) -> Sizing:
    lots, behind, lines = model.lots, model.behind, bill(model)
    arcs, gates = np.zeros(len(unit), state.ARC), np.zeros(len(model.gates), state.GATE)
    products, gated = np.zeros(model.product_count, state.PRODUCT), np.diff(behind.indptr) > 0
    ceiling = factory_ceilings(model, usual=True) / unit
    arcs["least"], arcs["step"] = np.where(model.lot_gate != NONE, lots["least"], 0) / unit, model.steps / unit
    arcs["holds"] = np.isin(model.arcs["kind"], (ArcKind.HOLD, ArcKind.BUFFER))
    tight = (gated & (arcs["holds"] == 0)) | (arcs["step"] > 0)
    arcs["ceiling"] = np.minimum(np.where(tight, ceiling, 100 * (ceiling + 1)), np.minimum(lots["most"] / unit, 1e9))
    arcs["least"] *= arcs["ceiling"] > 0
    arcs["product"], arcs["period"], arcs["tail"] = model.arcs["product"], model.arcs["period"], model.arcs["tail"]
    levels = bill_levels(lines)
    arcs["level"] = np.append(levels, levels.max() + 1)[arcs["product"]]
    track = [*(model.arcs[field] for field in ("kind", "site", "product", "lane")), lots["recipe"]]
    arcs["earlier"], arcs["later"] = _neighbours(np.stack(track), arcs["period"])
    track = [model.gates[field] for field in ("site", "product", "lane")]
    gates["earlier"], gates["later"] = _neighbours(np.stack(track), model.gates["period"])
    trips = np.flatnonzero((model.arcs["kind"] == ArcKind.TRIP) & (arcs["step"] > 0))
    trips = trips[np.argsort(arcs["period"][trips], kind="stable")]

    def of_product(chosen: np.ndarray) -> sparse.sparray:
        return incidence(np.where(chosen, arcs["product"], NONE), len(products)).T

    parts, size = [], 0
    for owners, name, matrix in (
        (arcs, "gate", behind),
        (gates, "arc", behind.T),
        (products, "source", of_product(gated & (arcs["holds"] == 0))),
        (products, "stepped", of_product(arcs["step"] > 0)),
        (products, "kin", lines + lines.T),
    ):
        lists = sparse.csr_array(matrix)
        owners[f"first_{name}"], owners[f"last_{name}"] = size + lists.indptr[:-1], size + lists.indptr[1:]
        parts.append(lists.indices)
        size += lists.nnz
    parts.append(_add_rivals(model, gates, size))
    return Sizing(
        arcs=arcs,
        gates=gates,
        products=products,
        lists=np.concatenate(parts).astype(np.uint32),
        trips=trips,
        trip_starts=arcs["period"][trips].searchsorted(np.arange(model.period_count + 1)),
        changed=np.zeros(256, np.int32),
        chosen=np.zeros(12, np.int32),
        traced=np.zeros(128, np.int32),
        best=np.zeros(columns),
        noted=np.zeros(columns, np.uint32),
        is_noted=np.zeros(columns, bool),
        stream=np.zeros(1, np.uint64),
        totals=np.zeros(1, state.TOTALS),
    )


def _add_rivals(model: Model, gates: np.ndarray, start: int) -> np.ndarray:
    """Returns their lists, which will stand from `start` on."""
    behind, arcs = model.behind.tocoo(), model.arcs
    inflow = np.isin(arcs["kind"][behind.row], (ArcKind.BUY, ArcKind.MAKE, ArcKind.RECEIVE))
    inflow &= arcs["opening"][behind.row] == behind.col
    team, gates["origin"] = np.full(len(gates), NONE), NONE
    team[behind.col[inflow]] = (arcs["kind"] * model.period_count + arcs["period"])[behind.row[inflow]]
    sources = model.is_source[behind.col]
    gates["origin"][behind.col[sources]] = arcs["site"][behind.row[sources]]
    team[model.is_source] = len(ArcKind) * model.period_count + model.gates["group"][model.is_source]
    members = np.flatnonzero(team != NONE)
    members = members[np.argsort(team[members], kind="stable")]
    gates["first_rival"][members] = start + team[members].searchsorted(team[members], "left")
    gates["last_rival"][members] = start + team[members].searchsorted(team[members], "right")
    return members


def _neighbours(track: np.ndarray, period: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By column: the one with the same track in the nearest period before, and after."""
    order = np.lexsort((period, *track))
    same = (track[:, order[1:]] == track[:, order[:-1]]).all(axis=0)
    earlier, later = np.full(len(period), NONE), np.full(len(period), NONE)
    earlier[order[1:][same]], later[order[:-1][same]] = order[:-1][same], order[1:][same]
    return earlier, later

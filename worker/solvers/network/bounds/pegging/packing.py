"""A factory's model as the arrays of the relaxation."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from worker.solvers.network.bounds.pegging import state
from worker.solvers.network.bounds.pegging.state import Pegging
from worker.solvers.network.model.flows import NODE, NONE, ArcKind, LimitKind, Model, NodeKind, incidence, records
from worker.solvers.network.model.precedence import bill, inputs, precedence, usual_quantities
from worker.solvers.network.programs.factory_big_m import capacities, factory_ceilings

LARGE_LOT, SMALL_CAPACITY = 0.5, 8
"""In periods of usual need. A smaller least lot, or a larger capacity, is not worth a price of its own."""


class Rules(NamedTuple):
    """Those that are priced: flow·`legs` + opened·`gates` ≤ `room`. The model's limits come first."""

    legs: sparse.csr_array
    gates: sparse.csr_array
    room: np.ndarray
    size: np.ndarray
    """What a breach is measured against."""


class Packed(NamedTuple):
    pegging: Pegging
    rules: Rules
    model: Model
    """With an arc for each leg."""
    nodes: np.ndarray
    """By stop: its number in the model."""
    arcs: np.ndarray
    turned: np.ndarray
    """By leg: its number in the model, and whether it stands for what its arc carries less than it could."""


def pack(given: Model) -> Packed:
    ceiling, capacity = factory_ceilings(given), capacities(given)
    model = _borrowing_from_targets(given)
    ceiling = np.where(model.arcs["cost"] == given.arcs["cost"], ceiling, model.lots["most"])
    step, circular = precedence(model)
    nodes = np.argsort(step, kind="stable")
    stop_of = np.append(np.argsort(nodes), len(nodes))
    arcs = np.flatnonzero(ceiling > 0)
    arcs = arcs[np.argsort(stop_of[model.arcs["head"][arcs]], kind="stable")]
    model, ceiling, capacity = model.restricted(arcs), ceiling[arcs], capacity[arcs]
    usual = usual_quantities(given)
    # Both need much room for a moment, and so come before the largest arrays.
    rules, (links, leg_links) = _rules(model, capacity, ceiling, usual), _links(model)

    stops, heads = np.zeros(len(nodes), state.STOP), stop_of[model.arcs["head"]]
    stops["demand"], stops["product"] = model.nodes["demand"][nodes], model.nodes["product"][nodes]
    stops["first_leg"], stops["last_leg"] = (
        heads.searchsorted(np.arange(len(nodes)), end) for end in ("left", "right")
    )
    stops["last_of_cycle"] = step[nodes].searchsorted(step[nodes], "right") - 1

    stop_of[-1], legs, takes = NONE, np.zeros(len(arcs), state.LEG), sparse.csr_array(inputs(model))
    legs["tail"], legs["head"] = stop_of[model.arcs["tail"]], stop_of[model.arcs["head"]]
    legs["circular"], legs["ceiling"] = circular[arcs], ceiling
    legs["own"] = np.isin(model.arcs["kind"], (ArcKind.SHORTAGE, ArcKind.UNMET))
    legs["first_input"], legs["last_input"] = takes.indptr[:-1], takes.indptr[1:]
    entries = np.zeros(takes.nnz, state.INPUT)
    entries["stop"], entries["quantity"] = stop_of[takes.indices], takes.data
    legs["first_link"], legs["last_link"] = model.behind.indptr[:-1], model.behind.indptr[1:]

    contained, demands = _contents(given), np.flatnonzero(stops["demand"] > 0)
    contents = np.zeros(contained.nnz, state.CONTENT)
    contents["product"], contents["quantity"] = contained.indices, contained.data
    pegging = Pegging(
        stops=stops,
        legs=legs,
        inputs=entries,
        leg_links=leg_links.astype(np.uint32),
        links=links,
        gates=np.zeros(len(model.gates), state.GATE),
        demands=demands,
        share_ends=np.zeros(len(demands), np.int64),
        content_starts=contained.indptr.astype(np.int64),
        contents=contents,
        usual=usual,
        stack=np.zeros(len(nodes), np.uint32),
        route=np.zeros(len(nodes), np.uint32),
        passed=np.zeros(len(links), np.uint32),
    )
    turned = model.arcs["cost"] != given.arcs["cost"][arcs]
    return Packed(pegging, rules, model, nodes, arcs, turned)


def _borrowing_from_targets(model: Model) -> Model:
    """A target for stock counts as met, and falling short of it as an arc back in time. Then no cost is negative."""
    assert model.factory is not None
    turned = (model.arcs["kind"] == ArcKind.BUFFER) & (model.arcs["cost"] < 0)
    if not turned.any():
        return model
    arcs, nodes, limits, full = model.arcs.copy(), model.nodes.copy(), model.limits.copy(), model.lots["most"].copy()
    full[~turned] = 0
    spare = full @ model.balance + nodes["supply"] - nodes["demand"]
    nodes["supply"], nodes["demand"] = spare.clip(min=0), (-spare).clip(min=0)
    limits["capacity"] -= full @ model.uses
    limits["gate"][turned @ model.uses > 0] = NONE
    constants = np.append(model.site_constants, full @ arcs["cost"])
    arcs["tail"][turned], arcs["head"][turned] = model.arcs["head"][turned], model.arcs["tail"][turned]
    arcs["cost"][turned] *= -1
    arcs["opening"][turned] = NONE
    uses = sparse.csr_array(model.uses * np.where(turned, -1, 1)[:, None])
    return replace(model, arcs=arcs, nodes=nodes, limits=limits, uses=uses, site_constants=constants)


def _links(model: Model) -> tuple[np.ndarray, np.ndarray]:
    """No unit passes two arcs of one kind, site, product and period, so a gate counts their flows together.

    Nor does it pass two that lead to one node, as all do that put a product on hand at a site.
    """
    behind = model.behind.tocoo()
    arcs = model.arcs[["kind", "site", "product", "period", "head"]][behind.row]
    keys = np.stack([behind.col, arcs["kind"], arcs["site"], arcs["product"], arcs["period"]])
    gates, heads = model.gates[behind.col], np.append(model.nodes, records(NODE, 1))[arcs["head"]]
    on_hand = (
        np.isin(heads["kind"], (NodeKind.PLANT, NodeKind.DC)) & (gates["product"] == NONE) & (gates["lane"] == NONE)
    )
    on_hand &= (gates["site"] == heads["site"]) & (gates["period"] == heads["period"])
    keys[1, on_hand], keys[2, on_hand], keys[4, on_hand] = NONE, arcs["head"][on_hand], NONE
    order = np.lexsort(keys)
    first = np.append(True, (np.diff(keys[:, order]) != 0).any(axis=0))[: len(order)]
    links, leg_links = np.zeros(np.count_nonzero(first), state.LINK), np.zeros(len(order), np.int64)
    links["gate"], links["product"] = behind.col[order[first]], arcs["product"][order[first]]
    leg_links[order] = first.cumsum() - 1
    return links, leg_links


def _contents(model: Model) -> sparse.csr_array:
    lines = bill(model)
    contents = level = sparse.eye_array(model.product_count, format="csr")
    while (level := level @ lines).nnz > 0:
        contents = contents + level
    contents.sort_indices()
    return contents


def _rules(model: Model, capacity: np.ndarray, ceiling: np.ndarray, usual: np.ndarray) -> Rules:
    arcs, gates, lots, limits = len(model.arcs), len(model.gates), model.lots, model.limits
    rented = np.where(limits["capacity"] > 0, limits["gate"], NONE)
    rent = incidence(rented, gates).T * limits["capacity"]
    size = np.where(limits["kind"] == LimitKind.MIN_LOAD, model.gate_uses.sum(axis=0), np.abs(limits["capacity"]))
    parts = [(model.uses, model.gate_uses - rent, limits["capacity"] * (rented == NONE), size)]

    def on_legs(chosen: np.ndarray, sign: float, gate: np.ndarray, amount: np.ndarray) -> None:
        """A bound on a leg, which holds only in step with its gate, if it has one."""
        opened = incidence(gate, gates).T * amount
        parts.append((sign * incidence(chosen, arcs).T, -sign * opened, sign * amount * (gate == NONE), amount))

    bounded = np.flatnonzero(
        np.isfinite(lots["most"]) & np.isin(model.arcs["kind"], (ArcKind.BUFFER, ArcKind.WRITE_OFF))
    )
    on_legs(bounded, 1.0, np.full(len(bounded), NONE), lots["most"][bounded])
    behind = model.behind.tocoo()
    tight = capacity[behind.row] <= np.minimum(ceiling, SMALL_CAPACITY * usual[model.arcs["product"]])[behind.row]
    tight &= model.arcs["kind"][behind.row] != ArcKind.BUFFER
    on_legs(behind.row[tight], 1.0, behind.col[tight], capacity[behind.row[tight]])
    least = np.flatnonzero((model.lot_gate != NONE) & (lots["least"] > LARGE_LOT * usual[model.arcs["product"]]))
    on_legs(least, -1.0, model.lot_gate[least], lots["least"][least])
    room = model.groups["room"].astype(float)
    parts.append((sparse.csr_array((arcs, len(room))), incidence(model.gates["group"], len(room)), room, room.clip(1)))
    by_leg, by_gate, rooms, sizes = zip(*parts, strict=True)
    of_legs, of_gates = (sparse.hstack(blocks, format="csr") for blocks in (by_leg, by_gate))
    of_legs.sort_indices()
    return Rules(of_legs, of_gates, np.concatenate(rooms), np.concatenate(sizes))

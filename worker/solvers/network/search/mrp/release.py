"""Forward in time: orders are cut to the materials that are there, demand takes what it can, and the rest is held."""

import numpy as np

from worker.solvers.compiled import kernel, routine
from worker.solvers.network.search.mrp.state import NONE, PLANNED, SERVES, SOME, Requirements
from worker.solvers.references import by_reference


@routine
def _lacking(plan: Requirements, number: int) -> float:
    """What a demand lacks, with the earlier ones in its queue."""
    node = plan.nodes[number]
    lacking = -node.on_hand
    while node.owed != NONE:
        node = plan.nodes[plan.arcs[node.owed].head]
        lacking -= node.on_hand
    return max(lacking, 0.0)


@routine
def _pass_on(plan: Requirements, number: int) -> None:
    node = plan.nodes[number]
    while node.owed != NONE and node.on_hand > 0:
        arc, passed = plan.arcs[node.owed], node.on_hand
        arc.flow, node.on_hand = arc.flow + passed, 0.0
        node = plan.nodes[arc.head]
        node.on_hand += passed


@kernel
def release(arrays: Requirements, order: np.ndarray) -> None:
    """Nodes start with their supply less their demand on hand."""
    plan = by_reference(arrays)
    nodes, entries = plan.nodes, plan.entries
    for number in order:
        arc = plan.arcs[number]
        flow = arc.flow if arc.role == PLANNED else arc.most
        if arc.role == SERVES:
            flow = min(flow, _lacking(plan, arc.head))
        for entry in range(arc.first_input, arc.last_input):
            flow = min(flow, nodes[entries[entry].index].on_hand / entries[entry].amount)
        if arc.step > 0:
            flow = arc.step * np.floor(flow / arc.step + 1e-9)
        arc.flow = flow = flow if flow >= max(arc.least * (1 - 1e-12), SOME) else 0.0
        for entry in range(arc.first_input, arc.last_input):
            nodes[entries[entry].index].on_hand -= flow * entries[entry].amount
        if arc.head != NONE:
            nodes[arc.head].on_hand += flow
            _pass_on(plan, arc.head)

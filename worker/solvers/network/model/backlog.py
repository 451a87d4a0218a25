"""Between late demand and the arcs that serve it, which may pass it along a queue."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from worker.solvers.network.model.flows import DUST, ArcKind, Model


class Late(NamedTuple):
    node: int
    served_period: int
    quantity: float


def late_demand(model: Model, arcs: np.ndarray, quantities: np.ndarray) -> list[Late]:
    """Along a queue every split costs the same, so each demand keeps the goods that came soonest."""
    due = model.nodes["period"]
    owed = arcs["kind"] == ArcKind.OWED
    passed_on = {
        tail: (head, quantity)
        for (tail, head), quantity in zip(arcs[owed][["tail", "head"]].tolist(), quantities[owed].tolist(), strict=True)
    }
    serving = np.flatnonzero(arcs["kind"] == ArcKind.SERVE)
    heads = arcs["head"][serving]
    serving = serving[(arcs["period"][serving] > due[heads]) | np.isin(heads, list(passed_on))]
    received: defaultdict[int, defaultdict[int, float]] = defaultdict(lambda: defaultdict(float))
    for (node, period), quantity in zip(
        arcs[serving][["head", "period"]].tolist(), quantities[serving].tolist(), strict=True
    ):
        received[node][period] += quantity

    for node in sorted(passed_on, key=lambda node: -due[node]):
        earlier, quantity = passed_on[node]
        for period in sorted(received[node], reverse=True):
            if (moved := min(quantity, received[node][period])) > 0:
                received[node][period] -= moved
                received[earlier][period] += moved
                quantity -= moved
    return sorted(_rows(received, due), key=lambda row: (due[row.node], row))


def _rows(received: defaultdict[int, defaultdict[int, float]], due: np.ndarray) -> Iterator[Late]:
    for node, by_period in received.items():
        for period, quantity in by_period.items():
            if period > due[node] and quantity >= DUST:
                yield Late(node, period, round(quantity, 9))


def serve_late(model: Model, late: list[Late], flow: np.ndarray) -> None:
    """Add the rows to the flow, but for those that may not wait so long."""
    if not late:
        return
    arcs = model.arcs
    serving, owed = (np.flatnonzero(arcs["kind"] == kind) for kind in (ArcKind.SERVE, ArcKind.OWED))
    serve = dict(zip(arcs[serving][["head", "period"]].tolist(), serving.tolist(), strict=True))
    queue = dict(zip(arcs["head"][owed].tolist(), owed.tolist(), strict=True))
    for node, period, quantity in late:
        way = []
        while (node, period) not in serve and node in queue:
            way.append(queue[node])
            node = int(arcs["tail"][way[-1]])
        if (node, period) in serve:
            flow[[*way, serve[node, period]]] += quantity

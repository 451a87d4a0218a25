"""A sweep in which demands pay fees at gates, which need not add up to a gate's cost."""

import numpy as np

from worker.solvers.compiled import inlined, kernel
from worker.solvers.network.bounds.pegging.routes import content, find_route, follow_route
from worker.solvers.network.bounds.pegging.state import Pegging
from worker.solvers.records import record
from worker.solvers.references import by_reference

FEE = np.dtype([("link", "i4"), ("centre", "f4"), ("trial", "f4"), ("use", "f4"), ("most", "f8")], align=True)
"""What a demand pays for a usual quantity on a link: at the best point so far, and now. `use` is its mean use."""
TOLLGATE = record("opened step income custom peak")
"""`custom` is what its payers could carry, in usual quantities, and `peak` the most use that one of them makes."""


@inlined
def _keep(pegging: Pegging, tollgates: np.ndarray, kept: np.ndarray, count: int, memory: float) -> int:
    """Finish the entry that stands at `count`, and say how many there are then."""
    fee = kept[count]
    link = pegging.links[fee.link]
    fee.use = memory * fee.use + (1 - memory) * link.passed / fee.most
    link.fee = link.passed = 0.0
    stays = fee.centre > 0 or fee.trial > 0 or fee.use > 0.1 * (1 - memory)
    tollgates[link.gate].custom += stays * fee.most / pegging.usual[link.product]
    tollgates[link.gate].peak = max(tollgates[link.gate].peak, fee.use)
    return count + stays


@kernel
def sweep_with_fees(
    arrays: Pegging,
    tollgates: np.ndarray,
    fees: np.ndarray,
    kept: np.ndarray,
    recentre: bool,
    memory: float,
    sweeps: int,
) -> float:
    """Step the fees, route every demand, and return what they cost. Entries move to `kept`, new ones while they fit."""
    pegging = by_reference(arrays)
    value, first, count = 0.0, 0, 0
    for demand in range(len(pegging.demands)):
        root, last = pegging.stops[pegging.demands[demand]], pegging.share_ends[demand]
        for number in range(first, last):
            fee = fees[number]
            link = pegging.links[fee.link]
            tollgate = tollgates[link.gate]
            if recentre:
                fee.centre = fee.trial
            fee.trial = max(0.0, fee.centre + tollgate.step * (fee.use - tollgate.opened))
            link.fee = fee.trial / pegging.usual[link.product]
            tollgate.income += link.fee * fee.most
        length = find_route(pegging, pegging.demands[demand], sweeps * len(pegging.demands) + demand + 1)
        value += root.demand * root.label
        passed = follow_route(pegging, length, root.demand)
        for number in range(first, last):
            old, new = fees[number], kept[count]
            new.link, new.centre, new.trial, new.use, new.most = old.link, old.centre, old.trial, old.use, old.most
            count = _keep(pegging, tollgates, kept, count, memory)
        for entry in range(passed):
            link = pegging.links[pegging.passed[entry]]
            if link.passed > 0 and count + len(fees) - last < len(kept):
                new = kept[count]
                new.link, new.centre, new.trial, new.use = pegging.passed[entry], 0.0, 0.0, 0.0
                new.most = root.demand * content(pegging, root.product, link.product)
                count = _keep(pegging, tollgates, kept, count, memory)
            link.passed = 0.0
        first, pegging.share_ends[demand] = last, count
    return value

"""What a site can take, and which sites may be open."""

from collections.abc import Iterator

import numpy as np

from app.problems.network.evaluator import loads
from app.problems.network.evaluator.rules.breaches import (
    Breaches,
    overload,
)
from app.problems.network.evaluator.sparse import Ints
from app.problems.network.evaluator.state import State
from app.problems.network.evaluator.terms import CLOSED, SITE_TYPES
from app.problems.network.evaluator.terms.index import Labels


def site_capacity(state: State) -> Iterator[Breaches]:
    message = "goods on hand at '{site}' take {used} in period '{period}'; its capacity is {limit}"
    yield overload(loads.of_goods_on_hand(state), message)


def inflow_capacity(state: State) -> Iterator[Breaches]:
    message = "the inflow of '{site}' takes {used} in period '{period}'; its inflow_capacity is {limit}"
    yield overload(loads.of_site_inflow(state), message)


def closed_site(state: State) -> Iterator[Breaches]:
    index, ledger, started = state.index, state.ledger, state.flows.started
    broken = ledger.in_use & (state.terms.status == CLOSED)
    if not broken.any():
        return
    handled, starts = ledger.by_site(np.maximum(ledger.on_hand, ledger.outflow)), np.zeros(broken.shape)
    sites, _, periods = index.split(started.keys)
    np.add.at(starts, (sites, periods), started.values)
    yield Breaches(
        broken,
        np.maximum(handled, starts),
        lambda entries: index.site_labels(*np.divmod(entries, index.horizon)),
        "'{site}' is closed in period '{period}', but handles {amount} units",
    )


def max_open(state: State) -> Iterator[Breaches]:
    index, limit = state.index, state.terms.max_open
    types = index.site_type[: index.facilities]
    count = np.array([state.ledger.open[types == kind].sum(axis=0) for kind in SITE_TYPES.names], np.float64)

    def labels(entries: Ints) -> Labels:
        kinds, periods = np.divmod(entries, index.horizon)
        return {"type": SITE_TYPES.decode(kinds), "period": index.periods.decode(periods)}

    message = "sites of type {type} open in period '{period}': {count}; max_open is {limit}"
    yield Breaches(count > limit, count - limit, labels, message, {"count": count, "limit": limit})

"""How much of each capacity a plan uses."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.problems.network.evaluator import tolerance
from app.problems.network.evaluator.sparse import Floats, Ints, sums
from app.problems.network.evaluator.state import State
from app.problems.network.evaluator.terms.index import Labels


class Load(NamedTuple):
    used: Floats
    limit: Floats
    labels: Callable[[Ints], Labels]
    """The ids of the given entries."""
    tolerance: Callable[[], Floats]
    """By how much each may pass its limit. It is worked out only if one does."""


def on_lanes(state: State) -> Load:
    departures = state.departures
    limit = state.terms.lane_capacity.at(departures.lane, departures.period)
    return Load(departures.volume, limit, departures.labels, lambda: departures.tolerance)


def of_product_inflow(state: State) -> Load:
    inflow = state.flows.inflow
    return Load(
        inflow.values,
        state.terms.max_inflow.at(*np.divmod(inflow.keys, state.index.horizon)),
        lambda entries: state.index.cell_labels(inflow.keys[entries]),
        lambda: tolerance.slack(inflow.values) + inflow.rounding,
    )


def of_stock(state: State) -> Load:
    ledger = state.ledger
    return Load(
        ledger.stock,
        ledger.term(state.terms.max_stock),
        lambda entries: state.index.cell_labels(ledger.cells(entries)),
        lambda: ledger.tolerance,
    )


def of_resources(state: State) -> Load:
    """Against `capacity`, without overtime."""
    workload = state.workload
    resources, periods = workload.slots
    return Load(
        workload.used,
        workload.capacity,
        lambda entries: state.index.resource_labels(resources[entries], periods[entries]),
        lambda: tolerance.for_weighted_sums(workload.used, workload.slot, workload.unit_time, workload.rounding),
    )


def of_goods_on_hand(state: State) -> Load:
    """Residue takes room at a site that is in use, since that of many products could add up to units."""
    ledger = state.ledger
    per_unit = ledger.term(state.terms.capacity_use)
    used = (ledger.by_site(per_unit * ledger.on_hand_with_residue) * ledger.in_use).ravel()

    def allowed() -> Floats:
        rows, periods = present = np.nonzero(ledger.on_hand_with_residue)
        groups, weights = ledger.sites[rows] * state.index.horizon + periods, per_unit[present]
        unit = tolerance.lightest(groups, weights, len(used))
        drift = np.minimum(sums(groups, weights * ledger.drift[present], len(used)), tolerance.MOST_DRIFT * unit)
        rounding = sums(groups, weights * ledger.rounding_on_hand[present], len(used))
        return np.maximum(tolerance.slack(used, unit), drift) + rounding

    return _on_sites(state, used, state.terms.capacity, allowed)


def of_site_inflow(state: State) -> Load:
    inflow, horizon, limit = state.flows.inflow, state.index.horizon, state.terms.inflow_capacity
    positions, periods = np.divmod(inflow.keys, horizon)
    per_unit = state.terms.capacity_use.at(positions, periods)
    groups = state.index.site_of(inflow.keys) * horizon + periods
    used = sums(groups, per_unit * inflow.values, limit.size)
    return _on_sites(state, used, limit, lambda: tolerance.for_weighted_sums(used, groups, per_unit, inflow.rounding))


def _on_sites(state: State, used: Floats, limit: Floats, allowed: Callable[[], Floats]) -> Load:
    return Load(
        used, limit.ravel(), lambda entries: state.index.site_labels(*np.divmod(entries, state.index.horizon)), allowed
    )

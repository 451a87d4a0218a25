"""Goods that are ahead of the plants wait at the DCs, and need room there beside what is due.

So the DCs' knapsack in each period becomes a surcharge on how far the plants are ahead, and one dynamic program chooses
both tiers. Without it, a relaxation lets plants take turns while the DCs hold only the mean of what that leaves them.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from worker.solvers.compiled import kernel, routine
from worker.solvers.network.bounds.covers.knapsacks import (
    Knapsacks,
    cheapest_cover,
    knapsacks_of,
    list_choices,
    open_sites,
)
from worker.solvers.network.bounds.covers.tiers import Tier
from worker.solvers.network.model.flows import Model
from worker.solvers.references import by_reference


class Storage(NamedTuple):
    room_per_step: np.ndarray
    """By period: the least that a step of the plants' grid takes of the DCs' grid; 0 if goods can wait elsewhere."""
    picks: np.ndarray
    """By period and the plants' amount ahead: the DCs' choice."""


def storage_of(model: Model, plants: Tier, dcs: Tier, making: Knapsacks, keeping: Knapsacks) -> Storage | None:
    """None if goods can always wait at a plant or on a lane, or if they can be ahead of the DCs too."""
    count, ahead = len(plants.due), plants.counts[:, : len(plants.due)].tocoo()
    kept = np.isin(ahead.row, dcs.keeping) & (model.arcs["period"][ahead.row] == ahead.col)
    room = np.full(count, np.inf)
    np.minimum.at(room, ahead.col, kept * dcs.weights[model.arcs["product"][ahead.row]] / ahead.data)
    room[np.isinf(room)] = 0
    if not room.any() or keeping.periods["most_ahead"].any():
        return None
    return Storage(room * making.step / keeping.step * (1 - 1e-9), np.zeros(making.surcharges.shape, np.int16))


@routine
def _charge_period(making: Knapsacks, keeping: Knapsacks, storage: Storage, number: int) -> None:
    """The cheapest choice with ample room, or a scant one with the rest bypassing the DCs."""
    period, most, room_per_step = keeping.periods[number], making.periods[number].most_ahead, storage.room_per_step
    count = list_choices(keeping, number, period.due + room_per_step[number] * most + 1)
    choices, charges = keeping.choices[period.last_site + number], making.surcharges[number]
    picks, bypass_price = storage.picks[number], period.bypass_price * keeping.step[0]
    ample, scant, scant_cost = 0, 0, math.inf
    for amount in range(most + 1):
        need = period.due + room_per_step[number] * amount
        while ample < count and choices[ample].room < need:
            cost = choices[ample].cost - bypass_price * choices[ample].room
            if period.bypassable and cost < scant_cost:
                scant, scant_cost = ample, cost
            ample += 1
        charges[amount], picks[amount] = scant_cost + bypass_price * need, scant
        if ample < count and choices[ample].cost <= charges[amount]:
            charges[amount], picks[amount] = choices[ample].cost, ample


@kernel
def _charge(making: Knapsacks, keeping: Knapsacks, storage: Storage) -> None:
    for number in range(len(storage.picks)):
        _charge_period(by_reference(making), by_reference(keeping), by_reference(storage), number)


@kernel
def _open_dcs(making: Knapsacks, keeping: Knapsacks, storage: Storage) -> None:
    for number in range(len(storage.picks)):
        period, amount = keeping.periods[number], round(making.periods[number].ahead / making.step[0])
        pick, need = storage.picks[number, amount], period.due + storage.room_per_step[number] * amount
        period.bypass = max(need - keeping.choices[period.last_site + number, pick].room, 0) * keeping.step[0]
        open_sites(by_reference(keeping), number, pick)


def cheapest_with_storage(making: Knapsacks, keeping: Knapsacks, storage: Storage) -> float:
    """Of both tiers. Also notes the sites that it opens, and the goods that are ahead or bypass."""
    _charge(making, keeping, storage)
    if (cost := cheapest_cover(making)) < math.inf:
        _open_dcs(making, keeping, storage)
    making.surcharges[:] = 0
    return cost


def warm_up_covers() -> None:
    one, first = np.ones(1), np.arange(1)
    tier = Tier(one, 0 * one, np.arange(2), first, one, sparse.csr_array((0, 2)), one, first)
    cheapest_with_storage(knapsacks_of(tier), knapsacks_of(tier), Storage(one, np.zeros((1, 1), np.int16)))

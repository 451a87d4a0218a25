"""The two stochastic heuristics that seed the first population."""

from typing import NamedTuple

import numpy as np

from worker.solvers.delivery.tables import Region

SAVINGS_NEIGHBOURS = 25


class Ranks(NamedTuple):
    """The choice of rank r is taken with probability k1 * k2^(r-1). A draw beyond the list is made again."""

    k1: float
    k2: float

    def draw(self, choices: int, rng: np.random.Generator) -> int:
        chances = np.minimum(1, np.cumsum(self.k1 * self.k2 ** np.arange(min(choices, 50))))
        return int(np.searchsorted(chances, rng.random() * chances[-1]))


def stochastic_insertion(region: Region, ranks: Ranks, rng: np.random.Generator) -> list[int]:
    """Every product at every position, ranked by the set-up time that it adds."""
    setup = np.pad(np.minimum(region.setup, 1e30), ((0, 0), (0, 1)))
    waiting = rng.permutation(region.products).tolist()
    sequence = [waiting.pop()]
    while waiting:
        before, after = [-1, *sequence], [*sequence, -1]
        added = setup[np.ix_(before, waiting)] + setup[np.ix_(waiting, after)].T - setup[before, after][:, None]
        position, which = divmod(int(np.argsort(added, axis=None)[ranks.draw(added.size, rng)]), len(waiting))
        sequence.insert(position, waiting.pop(which))
    return sequence


def stochastic_savings(region: Region, sequence: list[int], ranks: Ranks, rng: np.random.Generator) -> list[list[int]]:
    """Clarke and Wright's merges, ranked by their saving. One that would break a rule is passed over."""
    ready = region.finish_of(sequence)[region.product]
    heads = region.near[1:, 1:SAVINGS_NEIGHBOURS]
    ends = np.broadcast_to(region.near[1:, :1], heads.shape)
    saving = region.time[ends, 0] + region.time[0, heads] - region.time[ends, heads]
    order = np.argsort(saving, axis=None)
    pairs = list(zip(ends.ravel()[order].tolist(), heads.ravel()[order].tolist(), strict=True))
    route_of = {customer: [customer] for customer in range(1, region.customers + 1)}
    while pairs:
        end, head = pairs.pop(-1 - ranks.draw(len(pairs), rng))
        front, rear = route_of[end], route_of[head]
        if front is not rear and front[-1] == end and rear[0] == head and _fits(region, ready, merged := front + rear):
            route_of.update(dict.fromkeys(merged, merged))
    return [route for customer, route in route_of.items() if route[0] == customer]


def _fits(region: Region, ready: np.ndarray, stops: list[int]) -> bool:
    quantity, legs = region.quantity[stops], region.time[[0, *stops[:-1]], stops]
    stays = region.load_time * quantity.sum() + region.unload_time * quantity[:-1].sum()
    in_time = ready[stops].max() + stays + legs.sum() <= region.hard
    return bool(quantity.sum() <= region.capacity and in_time and legs[1:].max() < region.closed)

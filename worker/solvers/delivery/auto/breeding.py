"""Children of two plans."""

import numpy as np

from worker.solvers.delivery.plans import Plan
from worker.solvers.delivery.tables import Region


def exchange_routes(region: Region, mother: Plan, father: Plan, rng: np.random.Generator) -> list[tuple[int, ...]]:
    """The father's routes in one area, and the mother's elsewhere. Customers that neither covers are left out."""
    centre = rng.integers(1, region.customers + 1)
    by_distance = sorted(father.routes, key=lambda route: region.time[centre, list(route)].mean())
    inherited = by_distance[: rng.integers(1, len(by_distance) // 2 + 2)]
    taken = {customer for route in inherited for customer in route}
    by_overlap = sorted(mother.routes, key=lambda route: len(taken.intersection(route)) / len(route))
    kept = by_overlap[: max(0, len(by_overlap) - len(inherited))]
    return [*inherited, *(tuple(customer for customer in route if customer not in taken) for route in kept)]


def pressed(region: Region, plan: Plan, sequence: tuple[int, ...]) -> np.ndarray:
    """Customers to ruin around when a plan gets another sequence: all once, and more often those pressed for time."""
    longest = max(region.time[[0, *route[:-1]], route].sum() for route in plan.routes)
    longest += (region.load_time + region.unload_time) * min(region.capacity, region.quantity.sum())
    late = np.maximum(region.finish_of(plan.sequence), region.finish_of(sequence)) + longest > min(
        region.soft, region.hard
    )
    return np.repeat(np.arange(1, region.customers + 1), 1 + 3 * late[region.product[1:]])

"""The sets of kernels that a shop needs."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from app.problems.schedule.schema import ScheduleInstance
from worker.solvers.budget import Budget
from worker.solvers.schedule.shop.bounds.limits import limits_of
from worker.solvers.schedule.shop.bounds.order_prizes import OrderPrizes
from worker.solvers.schedule.shop.bounds.slot_prices import SlotPrices
from worker.solvers.schedule.shop.exact.branching import BranchAndBound
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.building import build
from worker.solvers.schedule.shop.search.annealing.annealer import Annealing, Climate
from worker.solvers.schedule.shop.search.annealing.workspace import Traits
from worker.solvers.schedule.shop.search.first_schedules import by_lists, by_urgencies
from worker.solvers.schedule.shop.search.tabu.run import TabuSearch


def kernels_for(instance: ScheduleInstance, method: str) -> list[str]:
    """Pins may leave a shop without its routings."""
    return ["lines", "proofs", *["routings"] * any(order.after for order in instance.orders)]


def _two_orders(*, linked: bool) -> Shop:
    orders = [{"id": "a", "processing_time": 1}, {"id": "b", "processing_time": 1, "after": ["a"] * linked}]
    return build(ScheduleInstance.model_validate({"kind": "schedule", "machines": 2, "orders": orders})).shop


def _warm_up_annealing(*, linked: bool) -> None:
    shop, rng = _two_orders(linked=linked), np.random.default_rng(0)
    first, budget = next(by_lists(shop)), Budget.of(math.inf)
    next(by_urgencies(shop))
    Annealing(Traits(shop, rng), first, first, 1, Climate(), rng).advance(1, budget, None)
    if linked:
        TabuSearch(shop, first, 1, rng).advance(1, budget, None)


def _warm_up_proofs() -> None:
    limits = limits_of(shop := _two_orders(linked=True))
    SlotPrices(shop, limits, 2.0).overload()
    OrderPrizes(shop, limits, 2.0, 1.0, np.ones(2)).overload()
    BranchAndBound(shop, limits, 0.0).advance(10)


KERNELS: dict[str, Callable[[], None]] = {
    "proofs": _warm_up_proofs,
    "lines": partial(_warm_up_annealing, linked=False),
    "routings": partial(_warm_up_annealing, linked=True),
}

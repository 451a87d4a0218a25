"""A shop as `auto`, `exact` and the bounds see it: one matrix of times, and a cost to minimise."""

from typing import NamedTuple

import numpy as np

from worker.solvers.schedule.identical.tables import FREE_TIME, MAKESPAN, Shop

Plan = list[list[int]]

ROUNDING = 1e-12
"""The share of a load that may be rounding error."""


class Rank(NamedTuple):
    overload: float
    cost: float


class Steps(NamedTuple):
    time: np.ndarray
    """From the end of one order to the end of the next; infinite if forbidden. The last index is the idle machine."""
    shop: Shop
    limit: float
    """No machine's load can be greater."""

    @classmethod
    def of(cls, shop: Shop) -> "Steps":
        orders = len(shop.processing)
        time = np.zeros((orders + 1, orders + 1))
        time[:orders, :orders] = shop.setup
        time[orders, :orders] = shop.initial
        time[:, :orders] += shop.processing
        time[np.arange(orders), np.arange(orders)] = np.inf
        time[time > shop.available * (1 + ROUNDING)] = np.inf
        longest = time.max(axis=0, where=np.isfinite(time), initial=0).sum()
        return cls(time, shop, float(min(shop.available, longest)) * (1 + ROUNDING))

    @property
    def orders(self) -> int:
        return len(self.time) - 1

    @property
    def machines(self) -> int:
        return min(int(self.shop.machines), self.orders)

    @property
    def work(self) -> float:
        return float(self.shop.processing.sum())

    def within(self, available: float, objective: int | None = None) -> "Steps":
        shop = self.shop._replace(
            available=available, objective=self.shop.objective if objective is None else objective
        )
        return self if shop.available == self.shop.available and objective is None else Steps.of(shop)

    def among(self, orders: np.ndarray, machines: int) -> "Steps":
        shop = self.shop
        part = {"processing": shop.processing[orders], "initial": shop.initial[orders]}
        return Steps.of(shop._replace(**part, setup=shop.setup[np.ix_(orders, orders)], machines=machines))

    def passable(self) -> "Steps":
        """With forbidden changeovers merely too long, so that a search can cross them."""
        return self._replace(time=np.minimum(self.time, 2 * self.limit or 1.0))

    def loads(self, plan: Plan) -> np.ndarray:
        return np.array([self.time[[self.orders, *orders[:-1]], orders].sum() for orders in plan])

    def rank(self, plan: Plan) -> Rank:
        """Of a plan without empty machines."""
        loads = self.loads(plan)
        overload = float((loads[loads > self.limit] - self.limit).sum())
        if self.shop.objective == FREE_TIME:
            return Rank(overload, float((len(plan) - 1) * self.shop.available + loads.min()))
        return Rank(overload, float(loads.max() if self.shop.objective == MAKESPAN else loads.sum()))

    def objective(self, cost: float) -> float:
        if self.shop.objective == FREE_TIME:
            return self.shop.machines * self.shop.available - cost
        return cost if self.shop.objective == MAKESPAN else max(cost - self.work, 0.0)


def used(plan: Plan) -> Plan:
    return [list(orders) for orders in plan if len(orders)]

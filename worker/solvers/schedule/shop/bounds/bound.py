"""A shop's bound: the sum of one on each part of its cost, cheap at first and then tightened step by step."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from worker.solvers.schedule.shop.bounds.ascent import Ascent
from worker.solvers.schedule.shop.bounds.grain import cost_grain, rounded_up
from worker.solvers.schedule.shop.bounds.limits import Limits
from worker.solvers.schedule.shop.bounds.loads import Load, Loads, least_freeing_cost
from worker.solvers.schedule.shop.bounds.order_prizes import OrderPrizes, slot_width
from worker.solvers.schedule.shop.bounds.slot_prices import SlotPrices
from worker.solvers.schedule.shop.bounds.windows import least_makespan
from worker.solvers.schedule.shop.model.arrays import Shop
from worker.solvers.schedule.shop.model.schedules import Schedule, lateness

Steps = Iterator[int]
"""Work in small steps. Each yields its effort, in about nanoseconds, as counted and not as measured."""

LEAST_RISE = 0.002
"""Of the makespan that is ruled out next."""
STEPS_PER_FREEING = 10
STEPS_BEFORE_PRIZES = 240
LAYOUT_EFFORT = 150_000


class Bound:
    """Every order must be able to end in time if it has the shop to itself."""

    def __init__(self, shop: Shop, limits: Limits) -> None:
        self._shop, self._limits, self.grain = shop, limits, cost_grain(shop, limits.tick)
        ends = limits.end.min(axis=1)
        self._lateness = float((shop.weight * lateness(ends, shop.due)).sum())
        self._makespan = max(float(ends.max()), float(shop.pinned_load.max()), least_makespan(limits))
        self._setup = self._freeing = 0.0
        self._sequenced = 0.0
        """Of lateness and set-ups together."""
        self._costless = shop._replace(weight=np.zeros(shop.orders), setup_cost=0.0)
        for processing in (True, False):
            self._first_ascent(Loads(shop, limits, processing=processing, paired=False), processing=processing)

    @property
    def cost(self) -> float:
        """Infinite if the shop has no schedule."""
        shop, tick = self._shop, self._limits.tick
        makespan = rounded_up(self._makespan, tick)
        if makespan > shop.available * (1 + 1e-11) or math.inf in (makespan, self._setup, self._lateness):
            return math.inf
        rest = max(self._lateness + shop.setup_cost * rounded_up(self._setup, tick), self._sequenced)
        rest += shop.makespan_cost * makespan
        return shop.pinned_cost + rounded_up(self._freeing if shop.frees_machines else rest, self.grain)

    def tightenings(self, known: Schedule) -> list[Steps]:
        """`known` is a good schedule, which sets the scale of prices and nothing else."""
        shop, paired = self._shop, Loads.can_pair(self._shop, self._limits)
        tasks = [self._price_lateness(known)] if (shop.weight * lateness(known.end, shop.due)).any() else []
        if shop.makespan_cost or shop.frees_machines:
            tasks.append(self._price_loads(processing=True, paired=paired))
        if shop.makespan_cost:
            tasks.append(self._price_makespan(float(known.end.max())))
        if shop.setup_cost:
            tasks.append(self._price_loads(processing=False, paired=paired))
        return tasks

    def refutations(self) -> list[Steps]:
        """Attempts to show that there is no schedule."""
        latest, paired = self._limits.latest, Loads.can_pair(self._shop, self._limits)
        tasks = [self._price_deadlines()] if np.isfinite(latest).any() else []
        return tasks + ([self._price_loads(processing=True, paired=paired)] if np.isfinite(latest).all() else [])

    def _first_ascent(self, loads: Loads, *, processing: bool) -> Ascent:
        even = np.ones(len(self._limits.machines))
        starts = loads.first_prices(even) + (loads.first_prices(self._limits.speeds) if processing else [])
        note = self._note_work if processing else self._note_setups
        values = [note(loads, prices, loads.at(prices)).value for prices in starts]
        for prices in starts if processing else ():
            self._note_freeing(loads, prices)
        return Ascent(starts[int(np.argmax(values))])

    def _price_loads(self, *, processing: bool, paired: bool) -> Steps:
        loads = Loads(self._shop, self._limits, processing=processing, paired=paired)
        ascent, steps = self._first_ascent(loads, processing=processing), 0
        note = self._note_work if processing else self._note_setups
        while not ascent.converged and (load := note(loads, ascent.prices, loads.at(ascent.prices))).value < math.inf:
            ascent.step(*load, 0.1 * max(ascent.best - processing * self._limits.head.min(), loads.scale))
            if processing and ((steps := steps + 1) % STEPS_PER_FREEING == 0 or ascent.converged):
                self._note_freeing(loads, ascent.best_prices)
            yield loads.effort

    def _note_setups(self, loads: Loads, prices: np.ndarray, load: Load) -> Load:
        self._setup = max(self._setup, load.value)
        load.gradient[0] = 0
        return load

    def _note_work(self, loads: Loads, prices: np.ndarray, load: Load) -> Load:
        """The makespan that the work needs, and its gradient."""
        limits = self._limits
        curve = limits.capacity.weighted(loads.rates(prices) * limits.machines)
        makespan = float(curve.reaching(load.value - limits.slack * curve.slope))
        self._makespan = max(self._makespan, makespan)
        if makespan < math.inf:
            load.gradient[0] -= limits.machines * limits.capacity.at(makespan) / loads.scale
        return Load(makespan, load.gradient / curve.slope)

    def _note_freeing(self, loads: Loads, prices: np.ndarray) -> None:
        if self._shop.frees_machines:
            cost = least_freeing_cost(self._shop, self._limits, loads.rates(prices), loads.at(prices).value)
            self._freeing = max(self._freeing, cost)

    def _price_lateness(self, known: Schedule) -> Steps:
        shop, limits, horizon = self._shop, self._limits, float(known.end.max())
        steps = self._price_slots(prices := SlotPrices(shop, limits, horizon, known))
        if width := slot_width(shop, limits, horizon):
            yield from islice(steps, STEPS_BEFORE_PRIZES)
            first = prices.paid_by_orders() + shop.setup_cost * limits.spacing.min(axis=1)
            prizes = OrderPrizes(shop, limits, horizon, width, first)
            cost = float((shop.weight * lateness(known.end, shop.due)).sum() + shop.setup_cost * known.setup.sum())
            while not prizes.converged and self._lateness < math.inf:
                self._sequenced = max(self._sequenced, prizes.least_cost(cost))
                yield prizes.effort
        yield from steps

    def _price_slots(self, prices: SlotPrices) -> Steps:
        while not prices.converged and self._lateness < math.inf:
            self._lateness = max(self._lateness, prices.least_lateness())
            yield prices.effort

    def _price_makespan(self, horizon: float) -> Steps:
        """Rule out one makespan after another, up to `horizon`."""
        limits, tick, rise, start = self._limits, self._limits.tick, LEAST_RISE, float(self._limits.head.min())
        prices: SlotPrices | OrderPrizes
        if width := slot_width(self._shop, limits, horizon):
            work = (limits.duration + limits.spacing).min(axis=1)
            prices = OrderPrizes(self._costless, limits, horizon, width, work + 0.2 * work.mean())
        else:
            prices = SlotPrices(self._costless, limits, horizon)
        while self._makespan < horizon:
            trial = min(self._makespan + rise * (self._makespan - start), horizon)
            trial = max(rounded_up(self._makespan, tick), trial // tick * tick) if tick else trial
            prices.end_by(trial)
            yield prices.effort + LAYOUT_EFFORT * len(limits.machines)
            while self._makespan <= trial and (overload := prices.overload()) <= 1:
                if prices.converged:
                    return
                yield prices.effort
            if self._makespan <= trial:
                if trial + tick <= self._makespan:
                    return
                self._makespan, rise = trial + tick, min(max((overload - 1) / 2, LEAST_RISE), 0.02)

    def _price_deadlines(self) -> Steps:
        latest = self._limits.latest
        prices = SlotPrices(self._costless, self._limits, float(latest[np.isfinite(latest)].max()))
        while not prices.converged and self._makespan < math.inf:
            if prices.overload() > 1:
                self._makespan = math.inf
            yield prices.effort

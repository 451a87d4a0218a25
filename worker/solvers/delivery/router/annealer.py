"""One annealing of one plan, in stretches between which a search can report or stop."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from worker.solvers.delivery.plans import Plan, routes_of, tour_of
from worker.solvers.delivery.router.annealing import Stretch, anneal, load
from worker.solvers.delivery.scales import fair_prices, move_cost, strict_prices
from worker.solvers.delivery.state import State, new_state
from worker.solvers.delivery.tables import Region

COLD = 0.01
LOWEST_PRICE = 1e-4
SEQUENCE_MOVES = 4
"""Tried for each product, in as many steps as there are customers."""


class Recipe(NamedTuple):
    steps: int
    heat: float
    """The first temperature, in the cost of a small move."""
    sequence_held: float = 0.0
    """For this share of the steps, so that the routes adapt to a new sequence before it can slip back."""
    focus: np.ndarray | None = None


class Router:
    """What annealings of one region share."""

    def __init__(self, region: Region) -> None:
        self.region = region
        self.unit = move_cost(region)
        self.fair, self.strict = fair_prices(region), strict_prices(region)
        self.prices = self.fair
        """Where the last annealing's prices settled."""

    def state_of(self, sequence: Sequence[int], routes: Sequence[Sequence[int]], rng: np.random.Generator) -> State:
        """Customers that the routes lack are put in, within the rules if possible."""
        state = new_state(self.region, self.strict, rng)
        state.sequence[:] = sequence
        load(self.region, state, tour_of(self.region, routes))
        state.prices[:] = self.prices
        return state


class Annealer:
    def __init__(
        self,
        router: Router,
        sequence: Sequence[int],
        routes: Sequence[Sequence[int]],
        recipe: Recipe,
        rng: np.random.Generator,
    ) -> None:
        self._router, self.recipe = router, recipe
        self._state = router.state_of(sequence, routes, rng)
        self._focus = np.arange(1, router.region.customers + 1) if recipe.focus is None else recipe.focus
        self._prices: list[np.ndarray] = []
        self.progress = 0.0
        self.advance(0)

    @property
    def record(self) -> float:
        return float(self._state.tally["record"][0])

    @property
    def slowness(self) -> float:
        """Roughly how many times slower a step is than on a small instance with short routes."""
        region = self._router.region
        return max(1.0, region.customers / 300, region.products / 30, self._state.routes["stops"].max() / 30)

    @property
    def settled_prices(self) -> np.ndarray:
        return np.minimum(np.median(self._prices, axis=0), self._router.fair)

    def advance(self, steps: int, at_least: float = 0.0) -> int:
        """Go on for up to this many steps, and far enough along the cooling to have made `at_least` of it."""
        router, recipe, region = self._router, self.recipe, self._router.region
        steps = min(steps, math.ceil((1 - self.progress) * recipe.steps))
        begin, self.progress = self.progress, min(1.0, max(self.progress + steps / recipe.steps + 1e-12, at_least))
        fall = COLD / recipe.heat
        free = region.products > 1 and begin >= recipe.sequence_held
        stretch = Stretch(
            steps=steps,
            temperature=router.unit * recipe.heat * fall**begin,
            cooling=fall ** ((self.progress - begin) / max(steps, 1)),
            sequence_share=SEQUENCE_MOVES * region.products / region.customers if free else 0.0,
            focus=self._focus,
            lowest_prices=router.fair * [LOWEST_PRICE, LOWEST_PRICE, 1],
            highest_prices=router.strict,
        )
        anneal(region, self._state, stretch)
        self._prices.append(self._state.prices.copy())
        return steps

    def best(self) -> Plan:
        """The best plan that kept the rules, or else the present one."""
        state, tally = self._state, self._state.tally[0]
        sequence, routes = tuple(state.best_sequence.tolist()), routes_of(state.best_tour)
        if self.record < math.inf:
            return Plan(0.0, self.record, sequence, routes)
        breaches = [state.routes[name].sum() for name in ("overload", "overtime", "closures")]
        fault = self._router.fair @ np.add(breaches, [0, 0, tally["forbidden"]])
        return Plan(float(fault), float(tally["cost"]), sequence, routes)

"""New plans in steps: first the sites, then the sources, and last the trips and loads.

A site can only change together with the lanes and sources that lead to it. So those are at first left open, and trips
are paid for by the unit. Each step leaves out the sites that are not in question, which makes its pivots faster.
"""

from collections.abc import Iterator

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.model.cost_floors import within_reach
from worker.solvers.network.model.flows import NONE, Model
from worker.solvers.network.model.plans import fit_room
from worker.solvers.network.search.factory.cooling import Course, cool
from worker.solvers.network.search.factory.first_plan import mend, within_open_limits
from worker.solvers.network.search.freight.smoothing import paying_by_the_unit, with_any_sources
from worker.solvers.network.search.freight.sourcing import choose_sources
from worker.solvers.network.search.lot_sizing.sizer import LotSizer

MOVES = {"sites": 40, "sources": 60, "loads": 100, "all": 100}
"""For each decision."""
WORK_PER_MOVE = 1_000_000
TRIED_SITES, ANEW = 12, 0.5
LEAST_HEAT, HOTTEST, MOVES_TO_HEAT = 0.02, 12, 20
"""The first is in what a shared gate usually costs."""
LIKELY, UNLIKELY = 0.03, 0.1
"""A site that the relaxation opens less than the first is in question with the chance of the second."""


class Guide:
    """What the relaxation says of the sites."""

    def __init__(self, model: Model, chances: np.ndarray) -> None:
        self.chances, self.is_site = chances, np.isin(np.arange(len(model.gates)), model.arcs["opening"])
        self._choices: dict[bytes, None] = {}

    def note(self, chosen: np.ndarray) -> None:
        choice = chosen[self.is_site].tobytes()
        self._choices.pop(choice, None)
        self._choices[choice] = None

    def choices(self, first: int, step: int) -> Iterator[np.ndarray]:
        """Every so many, from the latest back, with all gates but sites open."""
        for choice in list(self._choices)[::-1][first::step]:
            opened = ~self.is_site
            opened[self.is_site] = np.frombuffer(choice, dtype=bool)
            yield opened


class FreightBreeder:
    """For one thread. `cooling` is the time for a whole child, or None if counts alone decide."""

    def __init__(
        self, model: Model, guide: Guide, rng: np.random.Generator, effort: float, thread: tuple[int, int] = (0, 1)
    ) -> None:
        """`thread` is its number, and how many there are."""
        self._choices = guide.choices(*thread)
        self.model, self.guide, self.rng, self.effort = model, guide, rng, effort
        self._sourced = paying_by_the_unit(model)
        self._smooth = with_any_sources(self._sourced)
        self._is_site = guide.is_site
        self._has_loads = bool((model.gates["lane"] != NONE).any())
        costs = model.gates["cost"][model.gates["product"] == NONE]
        self._stake = float(np.median(costs[costs > 0])) if (costs > 0).any() else 0.0
        self._lengths: dict[str, float] = {}
        """By step: the moves for each decision that it last had time for."""

    def refound(self, flow: np.ndarray, length: float, cooling: Budget | None, budget: Budget) -> np.ndarray | None:
        """From sites that the relaxation has chosen, or else from those of the flow."""
        smooth, sourced, model = self._smooth, self._sourced, self.model
        anew = not self._lengths or self.rng.random() < ANEW
        opened = self._best_choice(flow, _share(cooling, 0.1), budget) if anew else smooth.open_gates(flow)
        # Where most goods go to single-source sites, those are fitted to the open sites. Otherwise sites follow them.
        if not model.is_source.any() or self.rng.random() < _share_of_single_sources(model, flow) ** 2:
            found = self._anneal("sites", smooth, opened, self._likely(opened), length, _share(cooling, 0.55), budget)
            if found is None or not model.is_source.any():
                return self._with_loads(found, length, cooling, budget)
            opened = smooth.open_gates(found) | choose_sources(sourced, found, self.rng, self.effort)
        else:
            sources = self._favoured_sources() if anew else model.open_gates(flow)
            opened, found = np.where(model.is_source, sources, opened), flow
        opened |= self._serving(opened, found)
        found = self._anneal("sources", sourced, opened, self._likely(opened), length, _share(cooling, 0.65), budget)
        return self._with_loads(found, length, cooling, budget)

    def _with_loads(
        self, flow: np.ndarray | None, length: float, cooling: Budget | None, budget: Budget
    ) -> np.ndarray | None:
        if flow is None or not self._has_loads:
            return self._checked(flow)
        return self.reload(flow, length, cooling, budget)

    def _favoured_sources(self) -> np.ndarray:
        """By the relaxation; and after the first time, a little by chance."""
        chances = self.guide.chances
        liking = 1 + chances + self.rng.uniform(0, 0.2 * bool(self._lengths), len(chances))
        return within_open_limits(self.model, np.zeros(len(chances), dtype=bool), liking * self.model.is_source)

    def reload(self, flow: np.ndarray, length: float, cooling: Budget | None, budget: Budget) -> np.ndarray | None:
        """With the flow's sites and sources."""
        opened = self.model.open_gates(flow)
        usable = opened | ~(self._is_site | self.model.is_source)
        return self._checked(self._anneal("loads", self.model, opened, usable, length, cooling, budget))

    def reheat(self, flow: np.ndarray, length: float, cooling: Budget | None, budget: Budget) -> np.ndarray | None:
        opened = self.model.open_gates(flow)
        return self._checked(self._anneal("all", self.model, opened, self._likely(opened), length, cooling, budget))

    def reassign(self, flow: np.ndarray, budget: Budget) -> np.ndarray | None:
        """New sources among the flow's sites."""
        model = self.model
        opened = model.open_gates(flow) & ~model.is_source
        opened |= choose_sources(self._sourced, flow, self.rng, self.effort)
        return self._checked(self._anneal("sources", model, opened, opened, 0, None, budget))

    def _checked(self, flow: np.ndarray | None) -> np.ndarray | None:
        return flow if flow is not None and self.model.feasible(flow) else None

    def _likely(self, opened: np.ndarray) -> np.ndarray:
        """The gates that are in question."""
        site = self.model.gates["site"]
        lucky = self.rng.random(site.max(initial=0) + 2)[site] < UNLIKELY
        return opened | ~self._is_site | (self.guide.chances > LIKELY) | lucky

    def _serving(self, opened: np.ndarray, flow: np.ndarray) -> np.ndarray:
        """The sites that the chosen sources need, in the periods in which their customers get goods."""
        model, arcs = self._sourced, self.model.arcs
        filled = np.bincount(arcs["head"] + 1, flow)[arcs["head"] + 1] > 0
        chosen = filled & (model.behind @ (opened & model.is_source) > 0)
        place = model.gates["site"].astype(np.int64) * model.period_count + model.gates["period"]
        return self._is_site & np.isin(
            place, (arcs["site"].astype(np.int64) * model.period_count + arcs["period"])[chosen]
        )

    def _best_choice(self, flow: np.ndarray, time: Budget | None, budget: Budget) -> np.ndarray:
        """Of a few, the sites that the simplex method finds cheapest, with the flow's other gates."""
        smooth = self._smooth
        best, least = smooth.open_gates(flow), np.inf
        for tried in range(TRIED_SITES):
            if (
                budget.spent
                or (time is not None and time.spent and tried > 0)
                or (opened := next(self._choices, None)) is None
            ):
                break
            sizer = LotSizer(smooth.restricted(np.flatnonzero(within_reach(smooth, smooth.passable(opened)))), self.rng)
            if sizer.start_with(opened, budget) and sizer.cost < least:
                best, least = sizer.open_gates, sizer.cost
        return best

    def _anneal(
        self,
        step: str,
        model: Model,
        opened: np.ndarray,
        usable: np.ndarray,
        length: float,
        cooling: Budget | None,
        budget: Budget,
    ) -> np.ndarray | None:
        arcs = np.flatnonzero(within_reach(model, model.passable(usable)))
        sizer = LotSizer(model.restricted(arcs), self.rng)
        if not sizer.start_with(opened, budget):
            return None
        decisions = len(sizer.gates) + len(sizer.lots)
        if (moves := int(length * self.effort * MOVES[step] * decisions)) > 0:
            # Heat pays only where there are moves enough to cool down again.
            hottest = np.clip(self._lengths.get(step, 0) / MOVES_TO_HEAT, 1, HOTTEST)
            heat = LEAST_HEAT * self._stake * hottest ** self.rng.uniform(0.5, 1)
            cool(sizer, Course(moves, WORK_PER_MOVE * moves, heat, cooling and cooling.share(1), False), 1.0, budget)
            self._lengths[step] = sizer.moves / decisions
        if (found := sizer.best_flow()) is None:
            mend(sizer, budget if cooling is None else budget.share(0.1), patience=3)
            found = sizer.flow()
        flow = np.zeros(len(model.arcs))
        flow[arcs] = found
        fit_room(model, flow)
        return flow


def _share(time: Budget | None, share: float) -> Budget | None:
    return None if time is None else time.share(share)


def _share_of_single_sources(model: Model, flow: np.ndarray) -> float:
    """Of the demand, roughly."""
    return float(flow @ (model.behind @ model.is_source) / max(model.nodes["demand"].sum(), 1e-9))

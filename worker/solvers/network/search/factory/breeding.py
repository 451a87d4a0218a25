"""The ways in which a factory's plan gets a child."""

from collections.abc import Callable

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.network.model.flows import DUST, Model
from worker.solvers.network.model.parts import part_of
from worker.solvers.network.programs.fix_and_optimise import reoptimise
from worker.solvers.network.search.factory.cooling import Course, cool
from worker.solvers.network.search.factory.neighbourhoods import Neighbourhoods
from worker.solvers.network.search.lot_sizing.sizer import LotSizer

FOUNDER_MOVES, PART_MOVES = 400, 30
"""For each decision."""
WORK_PER_MOVE = 10_000
"""Where moves take more than this, fewer are made."""
PART_SIZES = 60, 400
LEAST_FREE = 10


class FactoryBreeder:
    """For one thread. Each child is feasible, or else None."""

    def __init__(self, neighbourhoods: Neighbourhoods, rng: np.random.Generator, effort: float) -> None:
        self.neighbourhoods, self.model, self.rng, self.effort = neighbourhoods, neighbourhoods.model, rng, effort
        self._warm = 0.0
        self._visits = np.zeros(self.model.product_count)
        self._free = {False: 30.0, True: 30.0}
        """How many decisions HiGHS is given, by kind of focus. It grows while HiGHS finishes."""

    def anneal_whole(
        self,
        flow: np.ndarray,
        warmth: float,
        length: float,
        time: Budget | None,
        budget: Budget,
        on_flow: Callable[[LotSizer], object] = lambda sizer: None,
    ) -> np.ndarray | None:
        sizer = LotSizer(self.model, self.rng)
        moves = int(length * self.effort * FOUNDER_MOVES * (len(sizer.gates) + len(sizer.lots))) + 1
        if not sizer.start_from(flow, budget, stepping=False):
            return None
        self._visits += 5
        course = Course(moves, np.inf if time else WORK_PER_MOVE * moves, warmth, time)
        self._warm = cool(sizer, course, self._warm, budget, lambda: on_flow(sizer))
        return _checked(self.model, sizer.best_flow())

    def anneal_part(self, flow: np.ndarray, by_window: bool, budget: Budget) -> np.ndarray | None:
        size = min(np.exp(self.rng.uniform(*np.log(PART_SIZES))), max(self.neighbourhoods.size / 2, LEAST_FREE))
        focus = self.neighbourhoods.focus(size, by_window, self.rng, self._visits)
        self._visits += self.neighbourhoods.coverage(focus)
        part = part_of(self.model, flow, self.neighbourhoods.around(focus, flow))
        sizer = LotSizer(part.model, self.rng)
        sizer.attend_to(focus[part.arcs])
        if not sizer.start_from(flow[part.arcs], budget, stepping=self.rng.random() < 0.5):
            return None
        # A first pass over a large model is brief, so that all of it gets one.
        length = min(5 * (1 + self._visits.mean()), PART_MOVES)
        moves = int(self.effort * length * (len(sizer.gates) + len(sizer.lots))) + 1
        warmth = 1.0 if self._warm == 0 else self.rng.choice((1, 0.5, 0.25, 0.1))
        self._warm = cool(sizer, Course(moves, WORK_PER_MOVE * moves, warmth), self._warm, budget)
        found = sizer.best_flow()
        return None if found is None else _checked(self.model, part.within(flow, found))

    def resize(self, flow: np.ndarray, budget: Budget) -> np.ndarray | None:
        """The best quantities for its gates and multiples, over the whole model."""
        sizer = LotSizer(self.model, self.rng)
        if not sizer.start_from(flow, budget, stepping=True):
            return None
        return _checked(self.model, sizer.best_flow())

    def solve_part(self, flow: np.ndarray, by_window: bool, whole: bool, budget: Budget) -> np.ndarray | None:
        """HiGHS decides a focus anew. If `whole`, every other quantity follows."""
        focus = self.neighbourhoods.focus(self._free[by_window], by_window, self.rng, 0 * self._visits)
        in_use = (flow >= DUST) | ~self.neighbourhoods.decided
        arcs = focus | in_use if whole else self.neighbourhoods.around(focus, flow)
        child, finished = self._solve(flow, arcs, focus, focus, budget)
        size = self._free[by_window] * (1.15 if finished else 0.75)
        self._free[by_window] = max(min(size, self.neighbourhoods.size), LEAST_FREE)
        return child

    def recombine(self, flow: np.ndarray, others: list[np.ndarray], budget: Budget) -> np.ndarray | None:
        """HiGHS decides the gates that other plans dispute."""
        model, opened = self.model, self.model.open_gates(flow)
        disputed = np.any([model.open_gates(other) != opened for other in others], axis=0)
        resized = np.any([np.abs(other - flow) >= DUST for other in others], axis=0)
        arcs = model.passable(opened | disputed)
        return self._solve(flow, arcs, model.behind @ disputed > 0, resized, budget)[0]

    def _solve(
        self, flow: np.ndarray, arcs: np.ndarray, gated: np.ndarray, lots: np.ndarray, budget: Budget
    ) -> tuple[np.ndarray | None, bool]:
        part = part_of(self.model, flow, arcs)
        gates = gated[part.arcs] @ part.model.behind > 0
        solved = reoptimise(part.model, flow[part.arcs], gates, (gated | lots)[part.arcs], budget)
        return None if solved.flow is None else _checked(self.model, part.within(flow, solved.flow)), solved.finished


def _checked(model: Model, flow: np.ndarray | None) -> np.ndarray | None:
    return flow if flow is not None and model.feasible(flow) else None

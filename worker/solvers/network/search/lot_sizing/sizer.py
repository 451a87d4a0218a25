"""The lot-sizing kernels as an object, speaking in flows on the model's own arcs."""

import math

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.chance import new_stream
from worker.solvers.network.model.cost_floors import Floors
from worker.solvers.network.model.flows import DUST, NONE, Model, in_steps
from worker.solvers.network.search.lot_sizing.annealing import anneal, sample_losses, solve_anew
from worker.solvers.network.search.lot_sizing.multiples import round_lots
from worker.solvers.network.search.lot_sizing.packing import DEAREST, pack
from worker.solvers.network.search.lot_sizing.state import SOME
from worker.solvers.simplex.state import NONBASIC, SOLVED, UNFINISHED, drop_basis

PIVOTS_PER_LOOK, ROUNDINGS_PER_LOOK = 2_000, 2_000
"""Between two looks at the clock."""
ROUNDING_PASSES = 4
CURBING_PIVOTS = 3
"""Where moves take fewer on average, new lots are tried at their ceilings."""


class LotSizer:
    """Holds one choice of gates with its cheapest flow, which may break rules at a high price."""

    def __init__(self, model: Model, rng: np.random.Generator) -> None:
        self.model = model
        self.lp, self.sizing, self.unit, self._row_unit, self.money = pack(model, rng)
        self.sizing.stream[:] = new_stream(rng)
        first_gate = int(self.sizing.totals["first_gate"][0])
        self._arcs, self._elastic = slice(len(model.arcs)), slice(len(model.arcs), first_gate)
        self._gates = slice(first_gate, first_gate + len(model.gates))
        self.costs = self.lp.columns["cost"][self._arcs].copy()
        self.gates = np.flatnonzero(self.sizing.gates["last_arc"] > self.sizing.gates["first_arc"])
        """Those that have an arc behind them."""
        self._draw_sources_less()
        arcs = self.sizing.arcs
        lots = np.flatnonzero(arcs["step"] > 0)
        self.lots = lots[np.lexsort((arcs["period"][lots], arcs["level"][lots]))]
        """The arcs that carry multiples, in the order in which they are rounded."""
        self._resized = self.lots
        self.firmest = min(1e3 * float(self.lp.columns["cost"].max(initial=1)), 100 * DEAREST)
        """The price of a breach."""
        self.lp.columns["cost"][self._elastic] += self.firmest * rng.uniform(1, 1.01, first_gate - len(model.arcs))

    @property
    def cost(self) -> float:
        """With the price of its breaches."""
        return self.model.constant + self.money * float(self.lp.totals["objective"][0])

    @property
    def work(self) -> int:
        return int(self.lp.totals["work"][0])

    @property
    def moves(self) -> int:
        return int(self.sizing.totals["moves"][0])

    @property
    def uphill(self) -> int:
        """How many moves have lost and been kept."""
        return int(self.sizing.totals["uphill"][0])

    @property
    def breach(self) -> float:
        return float(self.lp.columns["value"][self._elastic].sum())

    @property
    def sound(self) -> bool:
        return self.breach <= SOME

    @property
    def open_gates(self) -> np.ndarray:
        return self.lp.columns["value"][self._gates] > 0.5

    @property
    def stepping(self) -> bool:
        """Whether multiples are enforced."""
        return bool(self.sizing.totals["stepping"][0]) or len(self.lots) == 0

    @property
    def prices(self) -> np.ndarray:
        """By node, what one more unit there would save; then the same by limit."""
        slacks = self.lp.columns["reduced"][self._gates.stop :] * self.money / self._row_unit
        return np.append(-slacks[: len(self.model.nodes)], slacks[len(self.model.nodes) :][: len(self.model.limits)])

    def flow(self) -> np.ndarray:
        return self._in_units(self.lp.columns["value"])

    def best_flow(self) -> np.ndarray | None:
        """The best sound flow since the program was last solved anew."""
        found = self.stepping and math.isfinite(self.sizing.totals["best"][0])
        return self._in_units(self.sizing.best) if found else None

    def _in_units(self, values: np.ndarray) -> np.ndarray:
        flow = np.where(values[self._arcs] > SOME / 10, values[self._arcs], 0) * self.unit
        for tidy in (flow.round(3), in_steps(flow, self.model.steps)):
            flow = np.where(np.abs(flow - tidy) < 1e-11 * self.unit + 1e-10, tidy, flow)
        return flow

    def set_gates(self, opened: np.ndarray, trial: np.ndarray | None = None) -> None:
        """Arcs with a finite `trial` cost per unit are let through at that cost, though their gates are shut."""
        columns, arcs, passable = self.lp.columns, self.sizing.arcs, self.model.passable(opened)
        tried = np.zeros(len(arcs), dtype=bool) if trial is None else np.isfinite(trial) & ~passable
        columns["lower"][self._gates] = columns["upper"][self._gates] = opened
        columns["lower"][self._arcs] = arcs["least"] * passable
        columns["upper"][self._arcs] = arcs["ceiling"] * (passable | tried)
        columns["cost"][self._arcs] = self.costs
        if trial is not None:
            columns["cost"][self._arcs][tried] += (trial * self.unit / self.money)[tried].clip(max=self.firmest / 10)
        self.sizing.totals["stepping"] = 0

    def crash(self) -> None:
        """Start from the basis of the cheapest ways through the open gates, which saves most of the first pivots."""
        model, columns, floors = self.model, self.lp.columns, Floors(self.model)
        costs = columns["cost"][self._arcs] / self.unit
        costs[(columns["upper"][self._arcs] == 0) | (costs < 0) | (model.arcs["head"] == NONE)] = np.inf
        through = floors.at(from_stock=np.isinf(floors.at(from_stock=False, costs=costs)[0]), costs=costs)[1]
        order = np.lexsort((through, model.arcs["head"]))
        order = order[np.isfinite(through[order])]
        heads, first = np.unique(model.arcs["head"][order], return_index=True)
        drop_basis(self.lp)
        columns["place"][order[first]], columns["place"][self._gates.stop + heads] = 0, NONBASIC

    def solve(self, budget: Budget) -> bool:
        """After a change from outside. False if time ran out."""
        outcome, fresh, rounds = UNFINISHED, True, 10 + len(self.lp.columns) // 50
        while outcome == UNFINISHED and rounds > 0 and (fresh or not budget.spent):
            outcome, fresh, rounds = solve_anew(self.lp, fresh, PIVOTS_PER_LOOK), False, rounds - 1
        totals, values = self.sizing.totals[0], self.lp.columns["value"]
        totals["breach"], totals["noted"] = values[self._elastic].sum(), 0
        totals["best"] = self.lp.totals["objective"][0] if outcome == SOLVED and self.sound else math.inf
        self.sizing.best[:], self.sizing.is_noted[:] = values, False
        return outcome == SOLVED

    def start_from(self, flow: np.ndarray, budget: Budget, *, stepping: bool) -> bool:
        """Take over a flow's gates; if `stepping`, also the sizes of its lots that come in multiples."""
        arcs, lots, columns = self.sizing.arcs, self.lots, self.lp.columns
        arcs["ceiling"] = np.maximum(arcs["ceiling"], np.minimum(flow, self.model.lots["most"]) / self.unit)
        arcs["least"] = np.where(self.model.lot_gate != NONE, self.model.lots["least"], 0) / self.unit
        arcs["least"] *= arcs["ceiling"] >= arcs["least"] * (1 - 1e-9)
        self.set_gates(self.model.open_gates(flow))
        if stepping:
            sizes = (in_steps(flow, self.model.steps) / self.unit)[lots]
            columns["lower"][lots] = columns["upper"][lots] = sizes.clip(columns["lower"][lots], columns["upper"][lots])
            self.sizing.totals["stepping"] = len(lots) > 0
        return self._start(budget)

    def start_with(self, opened: np.ndarray, budget: Budget) -> bool:
        """These gates, and multiples not enforced."""
        self.set_gates(opened & (np.diff(self.model.behind.tocsc().indptr) > 0))
        return self._start(budget)

    def _start(self, budget: Budget) -> bool:
        self.crash()
        solved = self.solve(budget)
        self.close_idle_gates(budget)
        return solved and not budget.spent

    def forget_best(self) -> None:
        self.sizing.totals["best"] = math.inf

    def attend_to(self, arcs: np.ndarray) -> None:
        """Moves start only from these arcs."""
        self.gates = np.flatnonzero(arcs @ self.model.behind > 0)
        self._draw_sources_less()
        self._resized = self.lots[arcs[self.lots]]

    def _draw_sources_less(self) -> None:
        """A move on any of a site's sources is one on all, so two of them are enough to draw from."""
        sources = self.gates[self.model.is_source[self.gates]]
        group = self.model.gates["group"][sources]
        self.gates = np.setdiff1d(self.gates, sources[2:][group[2:] == group[:-2]])

    def close_idle_gates(self, budget: Budget) -> None:
        idle = self.open_gates & ~self.model.open_gates(self.flow())
        if idle.any():
            columns, shut = self.lp.columns, ~self.model.passable(self.open_gates & ~idle)
            for bound in (columns["lower"], columns["upper"]):
                bound[self._gates][idle] = bound[self._arcs][shut] = 0
            self.solve(budget)

    def round_lots(self, budget: Budget) -> None:
        """From here on, multiples are enforced."""
        if len(self.lots) == 0:
            return
        for attempt in range(ROUNDING_PASSES):
            pieces = np.array_split(self.lots, 1 + len(self.lots) // ROUNDINGS_PER_LOOK)
            last = attempt == ROUNDING_PASSES - 1
            if sum(round_lots(self.lp, self.sizing, piece, last) for piece in pieces if not budget.spent) == 0:
                break
        self.sizing.totals["stepping"] = 1
        self.solve(budget)
        self.close_idle_gates(budget)

    def anneal(self, heat: float, work: int) -> None:
        """`heat` is in money."""
        self.sizing.totals["curbing"] = self.lp.totals["pivots"][0] > CURBING_PIVOTS * self.moves
        if len(self.gates) + len(self._movable_lots) > 0:
            anneal(self.lp, self.sizing, self.gates, self._movable_lots, heat / self.money, work)
        else:
            self.lp.totals["work"] += work
            self.sizing.totals["moves"] += work

    def losses(self, count: int) -> np.ndarray:
        """What some random moves would lose."""
        losses = np.zeros(count)
        if len(self.gates) + len(self._movable_lots) > 0:
            sample_losses(self.lp, self.sizing, self.gates, self._movable_lots, losses)
        return losses[losses > 100 * DUST] * self.money

    @property
    def _movable_lots(self) -> np.ndarray:
        return self._resized if self.stepping else self.lots[:0]

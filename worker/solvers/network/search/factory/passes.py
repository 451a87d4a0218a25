"""Passes over a factory that is too large to look at as a whole: a few related products at a time."""

import threading
from collections import deque

import numpy as np
from scipy import sparse

from worker.solvers.budget import Budget
from worker.solvers.network.model.flows import DUST, ArcKind, Model, incidence
from worker.solvers.network.model.parts import Ledger
from worker.solvers.network.model.precedence import bill
from worker.solvers.network.search.factory.breeding import WORK_PER_MOVE
from worker.solvers.network.search.factory.cooling import Course, cool
from worker.solvers.network.search.lot_sizing.sizer import LotSizer
from worker.solvers.network.search.partition_crossover import differences

PART_DECISIONS = 800
MOVES_TO_HEAT = 60
"""With fewer for each decision, an annealing starts that much cooler."""
LOOKED_AT = 200


class Passes:
    """Threads may share one. No two of them have the same product or material at a time."""

    def __init__(self, model: Model, flow: np.ndarray, rng: np.random.Generator) -> None:
        self.model, self.ledger, self._rng, self.lock = model, Ledger(model, flow), rng, threading.Condition()
        self._arcs = sparse.csr_array(incidence(model.arcs["product"], model.product_count).T, dtype=bool)
        keeping = np.isin(model.arcs["kind"], (ArcKind.HOLD, ArcKind.BUFFER, ArcKind.WRITE_OFF))
        self._decided = ((np.diff(model.behind.indptr) > 0) | (model.steps > 0)) & ~keeping
        self._decisions = np.bincount(model.arcs["product"][self._decided] + 1, minlength=model.product_count + 1)[1:]
        self._bill = contents = level = bill(model)
        while (level := level @ self._bill).nnz > 0:
            contents = contents + level
        self._contents = sparse.csr_array(contents + sparse.eye_array(model.product_count))
        self._claimed, self._waiting = np.zeros(model.product_count, dtype=bool), deque[int]()
        self.decisions, self.visited = int(self._decisions.sum()), 0
        """The second counts each as often as it has been in a part."""
        self._warm = 0.0

    def improve(self, moves: float, rng: np.random.Generator, budget: Budget) -> int:
        """Anneal the next part, with so many moves for each decision. Returns how many it has."""
        with self.lock:
            focus, products = self._claim()
            if len(focus) == 0:
                self.lock.wait(0.05)
                return 0
            arcs = self._arcs[products].indices
            focused = np.isin(self.model.arcs["product"][arcs], focus)
            part = self.ledger.part(arcs[focused | (self.ledger.flow[arcs] >= DUST) | ~self._decided[arcs]])
            old = self.ledger.flow[part.arcs]
        new = None
        sizer = LotSizer(part.model, rng)
        sizer.attend_to(np.isin(self.model.arcs["product"][part.arcs], focus))
        if sizer.start_from(old, budget, stepping=True):
            count = int(moves * (len(sizer.gates) + len(sizer.lots))) + 1
            warmth = min(moves / MOVES_TO_HEAT, 1.0)
            self._warm = cool(sizer, Course(count, WORK_PER_MOVE * count, warmth), self._warm, budget)
            new = sizer.best_flow()
        pieces = differences(part.model, old, new) if new is not None and part.model.feasible(new) else None
        with self.lock:
            self._claimed[products] = False
            self.lock.notify_all()
            if pieces is not None and not self.ledger.change(part.arcs, old, pieces.taking(pieces.saving > 0)):
                for piece in np.flatnonzero(pieces.saving > 0):
                    own = pieces.arcs[pieces.part == piece]
                    self.ledger.change(part.arcs[own], old[own], pieces.other[own])
        return int(self._decisions[focus].sum())

    def _claim(self) -> tuple[np.ndarray, np.ndarray]:
        """The next products that are free; and those with their materials."""
        if not self._waiting:
            self._waiting.extend(self._order())
        focus, skipped, size, contents = list[int](), list[int](), 0, self._contents
        while self._waiting and size < PART_DECISIONS and len(skipped) < LOOKED_AT:
            product = self._waiting.popleft()
            if self._claimed[contents.indices[contents.indptr[product] : contents.indptr[product + 1]]].any():
                skipped.append(product)
            else:
                focus.append(product)
                size += self._decisions[product]
        self._waiting.extendleft(reversed(skipped)) if focus else self._waiting.extend(skipped)
        products = np.unique(contents[np.array(focus, dtype=int)].indices)
        self._claimed[products], self.visited = True, self.visited + size
        return np.array(focus, dtype=int), products

    def _order(self) -> list[int]:
        """Each product near others that take the same material, and each material after the last of its users."""
        lines, users = self._bill, sparse.csr_array(self._bill.T)
        left, order = np.diff(users.indptr), list[int]()
        made = np.diff(lines.indptr) > 0
        # Products that share an intermediate come together.
        pairs, key = lines.tocoo(), self._rng.random(len(left)) + 1
        np.minimum.at(key, pairs.row, np.where(made, self._rng.random(len(left)), 2)[pairs.col])
        stack = [product for product in np.argsort(key).tolist() if left[product] == 0]
        while stack:
            order.append(product := stack.pop())
            for material in lines.indices[lines.indptr[product] : lines.indptr[product + 1]].tolist():
                left[material] -= 1
                stack += [material] * bool(left[material] == 0)
        return [product for product in order if self._decisions[product] > 0] or order

"""Which parts of a factory are searched together: products that share lines or bills, over some periods."""

import numpy as np
from scipy import sparse

from worker.solvers.network.model.flows import DUST, NONE, ArcKind, Model, during, incidence
from worker.solvers.network.model.precedence import bill

SHORTEST_WINDOW = 3


class Neighbourhoods:
    def __init__(self, model: Model) -> None:
        self.model, arcs, limits = model, model.arcs, model.limits
        self._bill = bill(model)
        self._kin = sparse.csr_array(self._bill + self._bill.T)
        self._keeping = np.isin(arcs["kind"], (ArcKind.HOLD, ArcKind.BUFFER, ArcKind.WRITE_OFF))
        self.decided = ((np.diff(model.behind.indptr) > 0) | (model.steps > 0)) & ~self._keeping
        """The arcs that have a gate or come in multiples."""
        of_product = incidence(arcs["product"], model.product_count)
        self._decisions = self.decided @ of_product
        _, capacity = np.unique(np.stack([limits["kind"], limits["site"], limits["lane"]]), axis=1, return_inverse=True)
        shared = incidence(np.where(limits["product"] == NONE, capacity, NONE), len(limits))
        self._capacities = sparse.csr_array(of_product.T @ model.reach @ shared)
        self._rivals = sparse.csr_array(self._capacities.T)

    @property
    def size(self) -> int:
        return int(self._decisions.sum())

    def focus(self, size: float, by_window: bool, rng: np.random.Generator, visits: np.ndarray) -> np.ndarray:
        """Arcs with about so many decisions among them: of many products in a few periods, or else of a few in all.

        Products with fewer `visits` are preferred.
        """
        model, periods = self.model, self.model.period_count
        fitting = periods * size / max(self.size, 1)
        if by_window:
            length = max(fitting, SHORTEST_WINDOW) * rng.choice((1, 1, 1.5, 2.5))
        else:
            length = max(fitting, periods * min(1.0, size / 2 / self._decisions.max(initial=1)))
        length = min(max(round(length), SHORTEST_WINDOW), periods)
        first = int(np.clip(rng.integers(-1, periods - length + 2), 0, periods - length))
        liking = np.exp(-2 * (visits - visits[self._decisions > 0].min(initial=np.inf)).clip(0, 3))
        products = self._products(size * periods / length, rng, liking)
        chosen = np.append(products, False)[model.arcs["product"]] | ((model.arcs["kind"] == ArcKind.TRIP) & by_window)
        return chosen & during(model.arcs, first, first + length - 1)

    def coverage(self, focus: np.ndarray) -> np.ndarray:
        """By product: the share of its decisions that a focus has."""
        products = self.model.arcs["product"][focus & self.decided & ~self.model.gives_room]
        return np.bincount(products, minlength=len(self._decisions)) / self._decisions.clip(1)

    def around(self, focus: np.ndarray, flow: np.ndarray) -> np.ndarray:
        """With all that must be free to follow: the runs and routes in use for those products and their materials."""
        arcs, products = self.model.arcs, np.zeros(self.model.product_count + 1, dtype=bool)
        products[arcs["product"][focus & ~self.model.gives_room]] = True
        while ((wanted := products[:-1] @ self._bill > 0) & ~products[:-1]).any():
            products[:-1] |= wanted
        return focus | (products[arcs["product"]] & ((flow >= DUST) | ~self.decided))

    def _products(self, size: float, rng: np.random.Generator, liking: np.ndarray) -> np.ndarray:
        decisions, chosen = self._decisions, np.zeros(len(self._decisions), dtype=bool)
        if size >= self.size:
            return ~chosen
        members: list[int] = []
        along_bills, misses = rng.choice((0.1, 0.5, 0.9)), 0
        while size > 0:
            if not members or misses > 10 + len(members):
                unchosen = decisions * liking * ~chosen
                product = int(rng.choice(len(chosen), p=unchosen / unchosen.sum()))
            elif rng.random() < along_bills:
                product = _any_of(self._kin, members[rng.integers(len(members))], rng)
            else:
                capacity = _any_of(self._capacities, members[rng.integers(min(len(members), 2))], rng)
                product = _any_of(self._rivals, capacity, rng)
            misses += 1
            if product != NONE and not chosen[product] and rng.random() < 0.3 + liking[product]:
                chosen[product], size, misses = True, size - decisions[product], 0
                members.append(product)
        return chosen


def _any_of(lists: sparse.csr_array, row: int, rng: np.random.Generator) -> int:
    entries = lists.indices[lists.indptr[row] : lists.indptr[row + 1]] if row != NONE else []
    return int(entries[rng.integers(len(entries))]) if len(entries) > 0 else NONE

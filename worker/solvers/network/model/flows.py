"""A network as flows over time: the one form that HiGHS, the searches and the bound all work on.

A node is a product at a site in a period. An arc carries a quantity at a cost per unit. A limit caps a weighted sum of
arcs. A gate is a set-up, or a site being open, and is paid for once if any arc behind it carries anything.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np
from scipy import sparse

NONE = -1
DUST = 1e-6


class NodeKind(IntEnum):
    """In the order in which goods pass through them."""

    MATERIAL = 0
    PLANT = 1
    DOCK = 2
    """What lanes bring a DC, before it is received."""
    DC = 3
    DEMAND = 4
    RESERVE = 5
    """A rise in safety stock. Stock nodes and holding arcs count only what lies above the safety stock."""


class ArcKind(IntEnum):
    RECEIPT = 0
    """Material already on its way to a plant."""
    BUY = 1
    MAKE = 2
    SHIP = 3
    RECEIVE = 4
    HOLD = 5
    DELIVER = 6
    SERVE = 7
    """From a site's stock to its own demand or reserve."""
    SHORTAGE = 8
    UNMET = 9
    """Mandatory demand left open: no plan has any, but a search may pass through it."""


class LimitKind(IntEnum):
    CAPACITY = 0
    INFLOW_CAPACITY = 1
    MAX_INFLOW = 2
    LANE_CAPACITY = 3
    CLOSED = 4
    RECEIPTS = 5


_PLACE = [("site", "i4"), ("product", "i4"), ("period", "i4")]
NODE = np.dtype([("kind", "i4"), *_PLACE, ("supply", "f8"), ("demand", "f8")])
ARC = np.dtype(
    [
        ("kind", "i4"),
        *_PLACE,
        ("lane", "i4"),
        ("tail", "i4"),
        ("head", "i4"),
        ("setup", "i4"),
        ("opening", "i4"),
        ("whole", "?"),
        ("cost", "f8"),
    ],
    align=True,
)
"""An arc with no tail starts outside the network; one with no head is stock left at the end of the horizon."""
LIMIT = np.dtype([("kind", "i4"), *_PLACE, ("lane", "i4"), ("gate", "i4"), ("capacity", "f8")])
GATE = np.dtype([*_PLACE, ("group", "i4"), ("cost", "f8")])
"""A gate with no product opens a site."""
GROUP = np.dtype([("site_type", "i4"), ("period", "i4"), ("room", "i4")])
"""An open limit: how many of its gates may be open, besides the sites that are open in any case."""


def records(dtype: np.dtype, count: int, **fields: object) -> np.ndarray:
    """Records in which an index that is not given points nowhere, and any other field is zero."""
    array = np.zeros(count, dtype=dtype)
    for name in dtype.names or ():
        array[name] = fields.get(name, NONE if dtype[name].kind == "i" else 0)
    return array


@dataclass(frozen=True, eq=False)
class Model:
    nodes: np.ndarray
    arcs: np.ndarray
    limits: np.ndarray
    gates: np.ndarray
    groups: np.ndarray
    uses: sparse.csr_array
    """Arcs by limits: how much of the limit a unit takes."""
    ingredients: sparse.csr_array
    """Arcs by nodes: how much material a unit takes."""
    always_open: np.ndarray
    """By site and period: open by its status, or for stock that is there in any case."""
    site_constants: np.ndarray
    """What every plan pays at each site: the periods it is open in any case, and the holding of safety stock."""

    @property
    def constant(self) -> float:
        return float(self.site_constants.sum())

    def restricted(self, arcs: np.ndarray) -> "Model":
        """The model with only these arcs, in this order."""
        return replace(self, arcs=self.arcs[arcs], uses=self.uses[arcs], ingredients=self.ingredients[arcs])

    def extended(self, arcs: np.ndarray) -> "Model":
        """The model with more arcs, which take no limits or materials."""

        def padded(matrix: sparse.csr_array) -> sparse.csr_array:
            return sparse.vstack([matrix, sparse.csr_array((len(arcs), matrix.shape[1]))], format="csr")

        arcs_after = np.concatenate([self.arcs, arcs], dtype=ARC)
        return replace(self, arcs=arcs_after, uses=padded(self.uses), ingredients=padded(self.ingredients))

    def with_gates_open(self, opened: np.ndarray) -> "Model":
        """The model in which no arc or limit depends on these gates. Their cost is the caller's to count."""
        arcs, limits, gone = self.arcs.copy(), self.limits.copy(), np.append(opened, False)
        for gate in (arcs["setup"], arcs["opening"], limits["gate"]):
            gate[gone[gate]] = NONE
        return replace(self, arcs=arcs, limits=limits)

    def elastic(self, penalty: float) -> "Model":
        """The model in which mandatory demand may stay unmet, at a penalty per unit."""
        mandatory = self.nodes["demand"] > 0
        mandatory[self.arcs["head"][self.arcs["kind"] == ArcKind.SHORTAGE]] = False
        heads = np.flatnonzero(mandatory)
        place = {field: self.nodes[field][heads] for field in ("site", "product", "period")}
        return self.extended(records(ARC, len(heads), kind=ArcKind.UNMET, head=heads, cost=penalty, **place))

    @cached_property
    def balance(self) -> sparse.csr_array:
        """Arcs by nodes: what a unit brings to each node, less what it takes."""
        size = len(self.nodes)
        return incidence(self.arcs["head"], size) - incidence(self.arcs["tail"], size) - self.ingredients

    @cached_property
    def columns(self) -> sparse.csr_array:
        """Arcs by nodes and then limits."""
        return sparse.hstack([self.balance, self.uses], format="csr")

    @cached_property
    def behind(self) -> sparse.csr_array:
        """Arcs by gates: the gates that each arc needs."""
        return incidence(self.arcs["setup"], len(self.gates)) + incidence(self.arcs["opening"], len(self.gates))

    @cached_property
    def _transposed(self) -> tuple[sparse.csc_array, sparse.csc_array, sparse.csc_array]:
        return self.balance.T, abs(self.balance).T, self.uses.T

    def loads(self, flow: np.ndarray) -> np.ndarray:
        return self._transposed[2] @ flow

    def open_gates(self, flow: np.ndarray) -> np.ndarray:
        opened, used = np.zeros(len(self.gates) + 1, dtype=bool), np.flatnonzero(flow >= DUST)
        opened[self.arcs["setup"][used]] = opened[self.arcs["opening"][used]] = True
        return opened[:-1]

    def passable(self, open_gates: np.ndarray) -> np.ndarray:
        """Which arcs have all their gates open."""
        opened = np.append(open_gates, True)
        return opened[self.arcs["setup"]] & opened[self.arcs["opening"]]

    def cost(self, flow: np.ndarray) -> float:
        running = (flow * self.arcs["cost"]).sum()
        return float(self.constant + running + self.gates["cost"][self.open_gates(flow)].sum())

    def feasible(self, flow: np.ndarray) -> bool:
        balance, passing, _ = self._transposed
        needed = self.nodes["demand"] - self.nodes["supply"]
        groups = self.gates["group"][self.open_gates(flow)]
        whole = flow[self.arcs["whole"]]
        return bool(
            (np.abs(balance @ flow - needed) <= 5e-7 * (1 + np.abs(needed) + passing @ flow)).all()
            and (self.loads(flow) <= self.limits["capacity"] * (1 + 1e-6) + 5e-7).all()
            and (np.bincount(groups[groups != NONE], minlength=len(self.groups)) <= self.groups["room"]).all()
            and (np.abs(whole - whole.round()) <= 1e-6).all()
        )


def incidence(columns: np.ndarray, width: int) -> sparse.csr_array:
    """A matrix with a 1 in the given column of each row, unless that is NONE."""
    given = columns != NONE
    starts = np.concatenate([[0], np.cumsum(given)])
    return sparse.csr_array((np.ones(starts[-1]), columns[given], starts), shape=(len(columns), width))


def during(table: np.ndarray, first: int, last: int) -> np.ndarray:
    """Which records lie in these periods."""
    return (table["period"] >= first) & (table["period"] <= last)


def spans(starts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The ranges from each start, one after another."""
    return np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())

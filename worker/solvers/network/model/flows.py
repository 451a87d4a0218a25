"""A network as flows over time: the one form that HiGHS, the searches and the bound all work on.

A node is a product at a site in a period. An arc carries a quantity at a cost per unit. A gate is a set-up, or a site
being open, and is paid for once if any arc behind it carries anything. A limit caps a weighted sum of arcs and gates.

In a *tiered* model goods only ever move on to the next kind of node, an arc may carry any amount, and gates use no
limits. Any other model is a *factory*, and has `FactoryRules` besides.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from app.problems.network.schema import DEFAULT_RECIPE

NONE = -1
DUST = 1e-6
UNNOTICED, ROUNDING = 2e-3, 2e-14
"""A flow may be off by so much of a unit at most, and by this share of what doubles have to hold."""


class NodeKind(IntEnum):
    """In the order in which goods pass through a tiered model."""

    MATERIAL = 0
    """Used as it arrives: a plant's material without a row, or a retailer's goods if any may be late."""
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
    BUFFER = 10
    """The part of the closing stock that lies within a safety stock which is only a target."""
    OWED = 11
    """From a demand to an earlier one that may wait as long and costs as much: goods passed on to serve that."""
    WRITE_OFF = 12
    OVERTIME = 13
    """Moves no goods, but gives a limit more room."""
    TRIP = 14
    """The same, for each trip on a lane after its first."""


class LimitKind(IntEnum):
    CAPACITY = 0
    INFLOW_CAPACITY = 1
    MAX_INFLOW = 2
    LANE_CAPACITY = 3
    CLOSED = 4
    RECEIPTS = 5
    RESOURCE = 6
    MAX_STOCK = 7
    MIN_INFLOW = 8
    """With its signs turned round."""
    MIN_LOAD = 9
    """The same. The lane's gate takes the least load."""
    TRIPS = 10
    """What a lane's first trip holds."""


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
"""A resource's number stands in `lane`, and its limit has no site."""
GATE = np.dtype([*_PLACE, ("lane", "i4"), ("group", "i4"), ("cost", "f8")])
"""A gate without a product opens its site or its lane; with no period, it is a source of its site. One with
no site either sets up a family."""
GROUP = np.dtype([("site_type", "i4"), ("period", "i4"), ("site", "i4"), ("room", "i4")])
"""How many of its gates may be open: the sources of a `site`, or the sites of a type that are not open in any case."""
LOT = np.dtype([("least", "f8"), ("step", "f8"), ("most", "f8"), ("recipe", "i4")], align=True)
"""An arc carries 0, or from `least` to `most` in multiples of `step`. With `least` above `step` it has its own gate."""


def records(dtype: np.dtype, count: int, **fields: object) -> np.ndarray:
    """Records in which an index that is not given points nowhere, and any other field is zero."""
    array = np.zeros(count, dtype=dtype)
    for name in dtype.names or ():
        array[name] = fields.get(name, NONE if dtype[name].kind == "i" else 0)
    return array


def free_lots(count: int) -> np.ndarray:
    return records(LOT, count, most=np.inf)


class FactoryRules(NamedTuple):
    lots: np.ndarray
    """By arc."""
    needs: sparse.csr_array
    """Arcs by gates: those that an arc needs besides its `setup` and its `opening`."""
    gate_uses: sparse.csr_array
    """Gates by limits: how much of the limit an open gate takes."""
    recipes: list[str]
    """Their names, by number."""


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
    factory: FactoryRules | None = None

    @property
    def constant(self) -> float:
        return float(self.site_constants.sum())

    @cached_property
    def least_cost(self) -> float:
        """The constant, less what stock can save of the cost of missing its targets."""
        saving = self.arcs["cost"] < 0
        return self.constant + float(self.arcs["cost"][saving] @ self.lots["most"][saving])

    @property
    def tiered(self) -> bool:
        return self.factory is None

    @property
    def lots(self) -> np.ndarray:
        return np.broadcast_to(free_lots(1), self.arcs.shape) if self.factory is None else self.factory.lots

    @cached_property
    def steps(self) -> np.ndarray:
        """By arc: what it carries multiples of, or 0."""
        return self.arcs["whole"].astype(float) if self.factory is None else self.factory.lots["step"].copy()

    @property
    def recipes(self) -> list[str]:
        return [DEFAULT_RECIPE] if self.factory is None else self.factory.recipes

    @property
    def is_demand(self) -> np.ndarray:
        return self.nodes["kind"] == NodeKind.DEMAND

    @property
    def is_shipment(self) -> np.ndarray:
        return (self.arcs["lane"] != NONE) & (self.arcs["kind"] != ArcKind.TRIP)

    @cached_property
    def gives_room(self) -> np.ndarray:
        return (self.arcs["kind"] == ArcKind.OVERTIME) | (self.arcs["kind"] == ArcKind.TRIP)

    @cached_property
    def is_source(self) -> np.ndarray:
        """By gate."""
        return np.append(self.groups["site"], NONE)[self.gates["group"]] != NONE

    @cached_property
    def hinges_on_sites(self) -> bool:
        """Whether the gates that products share, those of sites, lanes and sources, decide much of a plan."""
        shared, cost = (self.gates["product"] == NONE) & (self.gates["site"] != NONE), self.gates["cost"]
        return bool(len(self.groups) > 0 or cost[shared].sum() > 0.25 * cost.sum())

    @cached_property
    def product_count(self) -> int:
        return int(max(part["product"].max(initial=0) for part in (self.nodes, self.arcs, self.limits))) + 1

    @cached_property
    def period_count(self) -> int:
        return int(max(part["period"].max(initial=0) for part in (self.nodes, self.arcs))) + 1

    @cached_property
    def gate_uses(self) -> sparse.csr_array:
        return sparse.csr_array((len(self.gates), len(self.limits))) if self.factory is None else self.factory.gate_uses

    def restricted(self, arcs: np.ndarray) -> "Model":
        """The model with only these arcs, in this order."""
        factory = self.factory and self.factory._replace(lots=self.factory.lots[arcs], needs=self.factory.needs[arcs])
        uses, ingredients = self.uses[arcs], self.ingredients[arcs]
        return replace(self, arcs=self.arcs[arcs], uses=uses, ingredients=ingredients, factory=factory)

    def extended(self, arcs: np.ndarray, uses: sparse.sparray | None = None, most: np.ndarray | None = None) -> "Model":
        """The model with more arcs, which take no materials, and no limits unless `uses` says so."""

        def padded(matrix: sparse.csr_array, rows: sparse.sparray | None = None) -> sparse.csr_array:
            rows = sparse.csr_array((len(arcs), matrix.shape[1])) if rows is None else rows
            return sparse.vstack([matrix, rows], format="csr")

        if factory := self.factory:
            lots = records(LOT, len(arcs), most=np.inf if most is None else most)
            factory = factory._replace(
                lots=np.concatenate([factory.lots, lots], dtype=LOT), needs=padded(factory.needs)
            )
        return replace(
            self,
            arcs=np.concatenate([self.arcs, arcs], dtype=ARC),
            uses=padded(self.uses, uses),
            ingredients=padded(self.ingredients),
            factory=factory,
        )

    def with_gates_open(self, opened: np.ndarray) -> "Model":
        """The model in which no arc or limit depends on these gates. Their cost is the caller's to count.

        None of them may be one that `restricts`, unless the caller accounts for that too.
        """
        arcs, limits, gone = self.arcs.copy(), self.limits.copy(), np.append(opened, False)
        for gate in (arcs["setup"], arcs["opening"], limits["gate"]):
            gate[gone[gate]] = NONE
        if factory := self.factory:
            needs = factory.needs.copy()
            needs.data[opened[needs.indices]] = 0
            needs.eliminate_zeros()
            factory = factory._replace(needs=needs)
        return replace(self, arcs=arcs, limits=limits, factory=factory)

    def elastic(self, penalty: float) -> "Model":
        """The model in which mandatory demand may stay unmet, at a penalty per unit."""
        mandatory = self.nodes["demand"] > 0
        mandatory[self.arcs["head"][self.arcs["kind"] == ArcKind.SHORTAGE]] = False
        heads = np.flatnonzero(mandatory)
        place = {field: self.nodes[field][heads] for field in ("site", "product", "period")}
        unmet = records(ARC, len(heads), kind=ArcKind.UNMET, head=heads, cost=penalty, **place)
        return self.extended(unmet, most=self.nodes["demand"][heads])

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
        own = incidence(self.arcs["setup"], len(self.gates)) + incidence(self.arcs["opening"], len(self.gates))
        return own if self.factory is None else own + self.factory.needs

    @cached_property
    def reach(self) -> sparse.csr_array:
        """Arcs by limits: above 0 where the arc, or a gate that it needs, has a part in the limit."""
        return abs(self.uses) if self.factory is None else abs(self.uses) + self.behind @ self.factory.gate_uses

    @cached_property
    def lot_gate(self) -> np.ndarray:
        """By arc: the gate that it has alone, if it has a least lot that its step does not imply."""
        gate, behind = np.full(len(self.arcs), NONE), self.behind.tocoo()
        alone = np.bincount(behind.col, minlength=len(self.gates))[behind.col] == 1
        alone &= (self.lots["least"] > self.lots["step"])[behind.row]
        gate[behind.row[alone]] = behind.col[alone]
        return gate

    @cached_property
    def restricts(self) -> np.ndarray:
        """By gate: whether opening it does more than cost money."""
        restricts = np.append((self.gates["group"] != NONE) | (np.diff(self.gate_uses.indptr) > 0), False)
        restricts[self.lot_gate] = True
        return restricts[:-1]

    @cached_property
    def room(self) -> np.ndarray:
        """By limit: its capacity, and all that arcs such as overtime can add to it."""
        if self.tiered:
            return self.limits["capacity"]
        uses = self.uses.tocoo()
        giving = uses.data < 0
        added = -uses.data[giving] * self.lots["most"][uses.row[giving]]
        return self.limits["capacity"] + np.bincount(uses.col[giving], added, minlength=len(self.limits))

    @cached_property
    def _transposed(self) -> tuple[sparse.csc_array, ...]:
        balance = self.balance
        passing = sparse.csr_array((np.abs(balance.data), balance.indices, balance.indptr), shape=balance.shape)
        return balance.T, passing.T, self.uses.T, self.uses.T if self.tiered else abs(self.uses).T

    def loads(self, flow: np.ndarray) -> np.ndarray:
        loads = self._transposed[2] @ flow
        return loads if self.tiered else loads + self.open_gates(flow) @ self.gate_uses

    def open_gates(self, flow: np.ndarray) -> np.ndarray:
        opened, used = np.zeros(len(self.gates) + 1, dtype=bool), np.flatnonzero(flow >= DUST)
        opened[self.arcs["setup"][used]] = opened[self.arcs["opening"][used]] = True
        if self.factory is not None:
            opened[self.factory.needs[used].indices] = True
        return opened[:-1]

    def passable(self, open_gates: np.ndarray) -> np.ndarray:
        """Which arcs have all their gates open."""
        opened = np.append(open_gates, True)
        passable = opened[self.arcs["setup"]] & opened[self.arcs["opening"]]
        return passable if self.factory is None else passable & (self.factory.needs @ ~opened[:-1] == 0)

    def cost(self, flow: np.ndarray) -> float:
        running = (flow * self.arcs["cost"]).sum()
        return float(self.constant + running + self.gates["cost"][self.open_gates(flow)].sum())

    def tolerances(self, flow: np.ndarray) -> np.ndarray:
        """By limit: how far it may be passed. That is never by a noticeable part of the least unit that it holds."""
        carried = self._transposed[3] @ flow + np.abs(self.limits["capacity"])
        return np.minimum(5e-7 * carried, UNNOTICED * self._least_use) + 5e-7 + ROUNDING * carried

    @cached_property
    def _least_use(self) -> np.ndarray:
        least = np.full(len(self.limits), np.inf)
        np.minimum.at(least, self.uses.indices, np.abs(self.uses.data))
        return least

    def feasible(self, flow: np.ndarray) -> bool:
        balance, passing = self._transposed[:2]
        needed = self.nodes["demand"] - self.nodes["supply"]
        groups = self.gates["group"][self.open_gates(flow)]
        whole, passed = flow[self.arcs["whole"]], 1 + np.abs(needed) + passing @ flow
        return bool(
            (np.abs(balance @ flow - needed) <= np.minimum(5e-7 * passed, UNNOTICED) + ROUNDING * passed).all()
            and (self.loads(flow) <= self.limits["capacity"] + self.tolerances(flow)).all()
            and (np.bincount(groups[groups != NONE], minlength=len(self.groups)) <= self.groups["room"]).all()
            and (np.abs(whole - whole.round()) <= 1e-6).all()
            and (self.tiered or not self.misfits(flow).any())
        )

    def misfits(self, flow: np.ndarray) -> np.ndarray:
        """Which arcs carry what their lot rules forbid."""
        lots, slack = self.lots, 5e-7 + np.minimum(1e-9 * flow, UNNOTICED) + ROUNDING * flow
        off_step = np.abs(flow - in_steps(flow, lots["step"])) > slack
        return (flow >= DUST) & (off_step | (flow < lots["least"] - slack) | (flow > lots["most"] + slack))


def in_steps(quantities: np.ndarray, steps: np.ndarray, rounding: Callable[[Any], Any] = np.round) -> np.ndarray:
    """Rounded to multiples, where the step is not 0."""
    stepped = steps > 0
    counts = np.divide(quantities, steps, out=np.zeros(len(steps)), where=stepped)
    return np.where(stepped, rounding(counts.round(7)) * np.where(stepped, steps, 1), quantities)


def incidence(columns: np.ndarray, width: int) -> sparse.csr_array:
    """A matrix with a 1 in the given column of each row, unless that is NONE."""
    given = columns != NONE
    starts = np.zeros(len(columns) + 1, dtype=np.int32)
    np.cumsum(given, out=starts[1:])
    return sparse.csr_array((np.ones(starts[-1]), columns[given].astype(np.int32), starts), shape=(len(columns), width))


def during(table: np.ndarray, first: int, last: int) -> np.ndarray:
    """Which records lie in these periods."""
    return (table["period"] >= first) & (table["period"] <= last)


def spans(starts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The ranges from each start, one after another."""
    return np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())

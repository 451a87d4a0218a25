"""Jo, Kim and Hwang's two problems, cut out of the joint model: MIP 2 (distribution) and MIP 1 (production)."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from worker.solvers.network.model.cost_floors import floors
from worker.solvers.network.model.flows import NONE, ArcKind, LimitKind, Model, NodeKind
from worker.solvers.network.model.tables import DC, RETAILER, Tables


class Stages:
    """Each method returns a model and, for each of its arcs, that arc's number in the joint model."""

    def __init__(self, tables: Tables, model: Model) -> None:
        self.model = model
        self._downstream_site = np.isin(tables.site_type, (DC, RETAILER))
        self.downstream = self._downstream_site[model.arcs["site"]]
        self._receives = np.flatnonzero(model.arcs["kind"] == ArcKind.RECEIVE)

    def distribution(self) -> tuple[Model, np.ndarray]:
        """DCs receive what they like, wherever some lane could bring it in time."""
        arcs, receives = self.model.arcs.copy(), self._receives
        kept = self.downstream.copy()
        kept[receives] = np.isfinite(floors(self.model, from_stock=True)[0][arcs["tail"][receives]])
        in_part = np.zeros(len(self.model.nodes), dtype=bool)
        in_part[arcs["head"][(arcs["kind"] == ArcKind.SHIP) & ~arcs["whole"]]] = True
        arcs["whole"][receives] = ~in_part[arcs["tail"][receives]]
        arcs["tail"][receives] = NONE
        numbers = np.flatnonzero(kept)
        return self._own(replace(self.model, arcs=arcs), self._downstream_site).restricted(numbers), numbers

    def servable_distribution(self) -> tuple[Model, np.ndarray]:
        """Distribution with the plants' failure fed back: all their rules hold, but none of their costs count."""
        arcs, gates = self.model.arcs.copy(), self.model.gates.copy()
        arcs["cost"] *= self.downstream
        gates["cost"] *= self._downstream_site[gates["site"]]
        constants = self.model.site_constants * self._downstream_site[: len(self.model.site_constants)]
        free = (gates["cost"] == 0) & (gates["group"] == NONE)
        model = replace(self.model, arcs=arcs, gates=gates, site_constants=constants)
        return model.with_gates_open(free), np.arange(len(arcs))

    def production(self, flow: np.ndarray) -> tuple[Model, np.ndarray]:
        """Plants and suppliers serve the inflows of the DCs in a joint flow."""
        model = self._own(self.model, ~self._downstream_site)
        model.nodes["demand"][self.model.arcs["tail"][self._receives]] = flow[self._receives]
        numbers = np.flatnonzero(~self.downstream)
        return model.restricted(numbers), numbers

    @staticmethod
    def _own(model: Model, sites: np.ndarray) -> Model:
        """The model without the supplies, demands and constant costs of other sites."""
        nodes = model.nodes.copy()
        own = sites[nodes["site"]] & (nodes["kind"] != NodeKind.DOCK)
        nodes["supply"] *= own
        nodes["demand"] *= own
        return replace(model, nodes=nodes, site_constants=model.site_constants * sites[: len(model.site_constants)])


class FactoryStages:
    """A retailer that only plants and suppliers serve belongs to production, and so do the resources."""

    def __init__(self, tables: Tables, model: Model) -> None:
        self.model, arcs = model, model.arcs
        site = np.isin(tables.site_type, (DC, RETAILER))
        site[tables.destination[(tables.site_type[tables.destination] == RETAILER) & ~site[tables.origin]]] = False
        self._downstream_site = np.append(site, False)
        self.downstream = self._downstream_site[arcs["site"]]
        docks = np.append(model.nodes["kind"] == NodeKind.DOCK, False)
        self._inbound = docks[arcs["head"]] & ~self.downstream

    def distribution(self) -> tuple[Model, np.ndarray]:
        """DCs receive what they like, in the lots that some lane could bring in time."""
        model, inbound, site = self._paying_downstream(), self._inbound, self._downstream_site
        nodes, limits, gates = model.nodes.copy(), model.limits.copy(), model.gates
        model.arcs["tail"][inbound], gates["group"][~site[gates["site"]]] = NONE, NONE
        for field in ("supply", "demand"):
            nodes[field] *= site[nodes["site"]]
        limits["capacity"][~site[limits["site"]]] = limits["capacity"][~site[limits["site"]]].clip(min=0)
        least_loads = limits["kind"] == LimitKind.MIN_LOAD
        uses = sparse.csr_array(model.uses * ~inbound[:, None] + model.uses * inbound[:, None] * least_loads)
        uses.eliminate_zeros()
        numbers = np.flatnonzero(self.downstream | (inbound & np.isfinite(floors(self.model, from_stock=True)[1])))
        model = replace(model, nodes=nodes, limits=limits, uses=uses).restricted(numbers)
        return model.with_gates_open((gates["cost"] == 0) & ~model.restricts), numbers

    def servable_distribution(self) -> tuple[Model, np.ndarray]:
        """Distribution with the plants' failure fed back: all their rules hold, but none of their costs count."""
        model = self._paying_downstream()
        return model.with_gates_open((model.gates["cost"] == 0) & ~model.restricts), np.arange(len(model.arcs))

    def production(self, flow: np.ndarray) -> tuple[Model, np.ndarray]:
        """Plants and suppliers serve their own customers, and what the DCs in a joint flow take from them."""
        model, site = self.model, self._downstream_site
        nodes, limits = model.nodes.copy(), model.limits.copy()
        for field in ("supply", "demand"):
            nodes[field] *= ~site[nodes["site"]]
        docks = nodes["kind"] == NodeKind.DOCK
        nodes["demand"][docks] = -((flow * self.downstream) @ model.balance)[docks].round(9).clip(max=0)
        limits["capacity"][site[limits["site"]]] = limits["capacity"][site[limits["site"]]].clip(min=0)
        constants, numbers = model.site_constants * ~site[: len(model.site_constants)], np.flatnonzero(~self.downstream)
        return replace(model, nodes=nodes, limits=limits, site_constants=constants).restricted(numbers), numbers

    def _paying_downstream(self) -> Model:
        arcs, gates, constants = self.model.arcs.copy(), self.model.gates.copy(), self.model.site_constants
        arcs["cost"] *= self.downstream
        gates["cost"] *= self._downstream_site[gates["site"]]
        constants = constants * self._downstream_site[: len(constants)]
        return replace(self.model, arcs=arcs, gates=gates, site_constants=constants)

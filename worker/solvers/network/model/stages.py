"""Jo, Kim and Hwang's two problems, cut out of the joint model: MIP 2 (distribution) and MIP 1 (production)."""

from dataclasses import replace

import numpy as np

from worker.solvers.network.model.cost_floors import floors
from worker.solvers.network.model.flows import NONE, ArcKind, Model, NodeKind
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

"""Between chromosomes and flows on the model."""

import numpy as np

from worker.solvers.network.methods.integrated_ga.chain import (
    GENE,
    ORDERS,
    PLANTS,
    RUNS,
    SUPPLIERS,
    Chain,
    Echelon,
    Lots,
)
from worker.solvers.network.methods.integrated_ga.decoding import decode
from worker.solvers.network.methods.integrated_ga.layout import EchelonArcs, Layout
from worker.solvers.network.model.flows import DUST, NONE, Model


class Encoding:
    def __init__(self, layout: Layout, model: Model) -> None:
        self.layout, self.model = layout, model
        last_mile = model.arcs[layout.deliveries]
        self._delivered = model.nodes["demand"][last_mile["head"]]
        self.constant = model.constant + float(self._delivered @ last_mile["cost"])
        """What every plan pays on top of its chromosome's cost."""
        _, products, periods = layout.dcs.inflow.shape
        demand = np.zeros(layout.dcs.inflow.shape)
        np.add.at(demand, layout.cell(last_mile["tail"]), self._delivered)
        dcs, plants = (_priced(arcs, model) for arcs in (layout.dcs, layout.plants))
        self.chain = Chain(products, periods, demand.ravel(), dcs, plants)

    def flow(self, genes: np.ndarray) -> np.ndarray:
        chain, lots = self.chain, Lots.of(self.chain)
        decode(chain, genes, lots)
        flow = np.zeros(len(self.model.arcs))
        flow[self.layout.deliveries] = self._delivered
        _add_lots(flow, self.layout.dcs, chain.demand, lots.ordered)
        _add_supplies(flow, self.layout.dcs, chain.dcs, genes[PLANTS:RUNS], lots.ordered)
        _add_lots(flow, self.layout.plants, lots.requested, lots.made)
        _add_supplies(flow, self.layout.plants, chain.plants, genes[SUPPLIERS:], lots.made)
        return flow

    def genes(self, flow: np.ndarray) -> np.ndarray:
        """A lot wherever the flow has one, from the source that brings most of it."""
        genes, carried = np.zeros(self.chain.shape, GENE), np.append(flow, 0)
        for row, arcs in ((ORDERS, self.layout.dcs), (RUNS, self.layout.plants)):
            bits = carried[arcs.inflow] >= DUST
            bits[:, :, 0] = True
            sources = carried[arcs.supply].argmax(axis=4).reshape(bits.size, -1).T
            genes[row : row + 1 + len(sources), : bits.size] = [bits.ravel(), *sources]
        return genes


def _priced(arcs: EchelonArcs, model: Model) -> Echelon:
    def field(name: str, numbers: np.ndarray, missing: float) -> np.ndarray:
        return np.where(numbers == NONE, missing, model.arcs[name][numbers])

    source = _stand_ins(arcs.supply != NONE)
    supply = np.take_along_axis(arcs.supply, source, axis=4)
    keeps, carrying_cost = np.zeros(arcs.hold.shape, bool), np.zeros(arcs.hold.shape)
    keeps[:, :, 1:] = arcs.hold[:, :, :-1] != NONE
    carrying_cost[:, :, 1:] = field("cost", arcs.hold[:, :, :-1], 0).cumsum(axis=2)
    by_cell = Echelon(
        latest_start=arcs.latest_start,
        keeps=keeps,
        setup_cost=np.append(model.gates["cost"], 0)[field("setup", arcs.inflow, NONE)],
        unit_cost=field("cost", arcs.inflow, 0),
        carrying_cost=carrying_cost,
        source=source,
        source_cost=field("cost", supply, 0) * arcs.amount[:, None, :, None],
        departure=field("period", supply, 0),
    )
    return Echelon(*(array.reshape(-1, *array.shape[3:]).copy() for array in by_cell))


def _stand_ins(available: np.ndarray) -> np.ndarray:
    """Along the last axis, the first available source from each one on, going round; itself if there is none."""
    count = available.shape[-1]
    turns = np.where(np.concatenate([available, available], axis=-1), np.arange(2 * count), 2 * count)
    following = np.minimum.accumulate(turns[..., ::-1], axis=-1)[..., ::-1][..., :count]
    return np.where(following < 2 * count, following % count, np.arange(count)).astype(np.int32)


def _add_lots(flow: np.ndarray, arcs: EchelonArcs, needs: np.ndarray, lots: np.ndarray) -> None:
    needs, lots = needs.reshape(arcs.inflow.shape), lots.reshape(arcs.inflow.shape)
    stock = np.zeros(lots.shape)
    # Summed backwards, so that a lot ends at exactly 0.
    for period in range(arcs.inflow.shape[2] - 1, 0, -1):
        stock[:, :, period - 1] = np.where(lots[:, :, period] > 0, 0, stock[:, :, period] + needs[:, :, period])
    flow[arcs.inflow[lots > 0]] = lots[lots > 0]
    flow[arcs.hold[stock > 0]] = stock[stock > 0]


def _add_supplies(flow: np.ndarray, arcs: EchelonArcs, echelon: Echelon, genes: np.ndarray, lots: np.ndarray) -> None:
    taken = (lots.reshape(arcs.inflow.shape)[..., None] * arcs.amount[:, None]).reshape(len(lots), -1)
    column, row = np.nonzero(taken)
    source = echelon.source[column, row, genes[row, column]]
    np.add.at(flow, arcs.supply.reshape(echelon.source.shape)[column, row, source], taken[column, row])

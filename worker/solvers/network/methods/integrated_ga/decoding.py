"""From a chromosome to its lots and their cost."""

import numpy as np

from worker.solvers.compiled import inlined, kernel
from worker.solvers.network.methods.integrated_ga.chain import ORDERS, PLANTS, RUNS, SUPPLIERS, Chain, Echelon, Lots
from worker.solvers.network.model.flows import NONE


@inlined
def size_lots(echelon: Echelon, periods: int, bits: np.ndarray, needs: np.ndarray, lots: np.ndarray) -> float:
    """A 1 starts a lot that covers the needs up to the next 1. Returns the cost of holding.

    A 1 is ignored where no lot can start, and a need that no lot covers starts one as late as it can.
    """
    cost = 0.0
    for first in range(0, len(needs), periods):
        lot = NONE
        for period in range(periods):
            column = first + period
            lots[column] = 0.0
            if not echelon.keeps[column]:
                lot = NONE
            if (bits[column] == 1) & (echelon.latest_start[column] == period):
                lot = column
            if lot == NONE:
                if needs[column] == 0:
                    continue
                lot = first + echelon.latest_start[column]
            lots[lot] += needs[column]
            cost += needs[column] * (echelon.carrying_cost[column] - echelon.carrying_cost[lot])
    return cost


@inlined
def place_orders(chain: Chain, plant_genes: np.ndarray, lots: Lots) -> float:
    dcs, block, cost = chain.dcs, chain.products * chain.periods, 0.0
    for column in range(len(lots.requested)):
        lots.requested[column] = 0.0
    for site_start in range(0, len(lots.ordered), block):
        for product_start in range(0, block, chain.periods):
            for column in range(site_start + product_start, site_start + product_start + chain.periods):
                quantity, gene = lots.ordered[column], plant_genes[column]
                plant, departure = dcs.source[column, 0, gene], dcs.departure[column, 0, gene]
                lots.requested[plant * block + product_start + departure] += quantity
                cost += (quantity > 0) * dcs.setup_cost[column]
                cost += quantity * (dcs.unit_cost[column] + dcs.source_cost[column, 0, gene])
    return cost


@inlined
def production_cost(plants: Echelon, genes: np.ndarray, made: np.ndarray) -> float:
    cost = 0.0
    for column in range(len(made)):
        cost += (made[column] > 0) * plants.setup_cost[column] + made[column] * plants.unit_cost[column]
    for material in range(plants.source.shape[1]):
        for column in range(len(made)):
            cost += made[column] * plants.source_cost[column, material, genes[SUPPLIERS + material, column]]
    return cost


@kernel
def decode(chain: Chain, genes: np.ndarray, lots: Lots) -> float:
    """Fill in the lots, and return what they cost."""
    cost = size_lots(chain.dcs, chain.periods, genes[ORDERS], chain.demand, lots.ordered)
    cost += place_orders(chain, genes[PLANTS], lots)
    cost += size_lots(chain.plants, chain.periods, genes[RUNS], lots.requested, lots.made)
    return cost + production_cost(chain.plants, genes, lots.made)

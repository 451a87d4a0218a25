"""What a plan's decisions bring to each site and take from it."""

import numpy as np

from app.problems.network.evaluator.decisions import Decisions
from app.problems.network.evaluator.sparse import Sparse
from app.problems.network.evaluator.terms import Terms


class Flows:
    """Goods that cannot travel on their lane or be made at their site break a rule, and are left out of the totals."""

    def __init__(self, terms: Terms, decisions: Decisions) -> None:
        self._follow_shipments(terms, decisions.shipments)

        sites, products, _ = terms.index.split(decisions.production.keys)
        self.made = decisions.production.where(terms.is_plant[sites] & ~terms.is_material[products])
        self.sold = self.shipped.where(terms.is_supplier[terms.index.split(self.shipped.keys)[0]])
        self.inflow = self.sold + self.made + self.arrived.where(~terms.passes_through(self.arrived.keys))

        demand = terms.demand
        self.served = Sparse(demand.keys, np.maximum(demand.values - decisions.shortages.at(demand.keys), 0))
        self.materials_used = _materials_used(terms, self.made)

    def _follow_shipments(self, terms: Terms, shipments: Sparse) -> None:
        index = terms.index
        self.lane, self.product, self.departure = index.split(shipments.keys)
        self.quantity = shipments.values
        self.origin = terms.origin[self.lane]
        self.arrival = self.departure + terms.lead_time.at(self.lane, self.departure).astype(np.int64)

        material = terms.is_material[self.product]
        self.wrong_cargo = (terms.is_supplier[self.origin] & ~material) | (terms.is_plant[self.origin] & material)
        self.late = self.arrival >= index.horizon

        leaves = ~self.wrong_cargo
        self.shipped = Sparse.total(
            index.cells(self.origin, self.product, self.departure)[leaves], self.quantity[leaves]
        )
        arrives = leaves & ~self.late
        self.arrived = Sparse.total(
            index.cells(terms.destination[self.lane], self.product, self.arrival)[arrives], self.quantity[arrives]
        )


def _materials_used(terms: Terms, made: Sparse) -> Sparse:
    plants, products, periods = terms.index.split(made.keys)
    first = np.searchsorted(terms.bill_product, products, "left")
    counts = np.searchsorted(terms.bill_product, products, "right") - first
    # One entry for each lot and each line of its product's bill.
    lot = np.repeat(np.arange(len(counts)), counts)
    line = first[lot] + np.arange(len(lot)) - (np.cumsum(counts) - counts)[lot]
    cells = terms.index.cells(plants[lot], terms.bill_material[line], periods[lot])
    return Sparse.total(cells, made.values[lot] * terms.bill_quantity[line])

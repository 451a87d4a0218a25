"""What a plan's decisions bring to each site and take from it."""

import numpy as np

from app.problems.network.evaluator.decisions import Decisions
from app.problems.network.evaluator.quantities import Itemised, Quantities
from app.problems.network.evaluator.sparse import Ints, Mask
from app.problems.network.evaluator.terms import Terms
from app.problems.network.evaluator.terms.recipes import rows_of_runs


class Flows:
    """Goods that cannot travel on their lane or be kept where they are made break a rule, and are left out."""

    def __init__(self, terms: Terms, decisions: Decisions) -> None:
        self._follow_shipments(terms, decisions.shipments)
        self._follow_runs(terms, decisions.production)
        self._serve(terms, decisions)

        sold = self.sold = self.shipped.where(terms.is_supplier[terms.index.site_of(self.shipped.keys)])
        received = self.arrived.where(terms.is_dc[terms.index.site_of(self.arrived.keys)])
        self.inflow = sold.plus(self.started).plus(received)

    def _follow_shipments(self, terms: Terms, shipments: Quantities) -> None:
        index, products = terms.index, len(terms.index.products)
        self.lane, self.product, self.departure = index.split(shipments.keys)
        self.quantity, self.rounding = shipments.values, shipments.rounding
        self.origin, self.destination = terms.origin[self.lane], terms.destination[self.lane]
        self.source, self.target = self.origin * products + self.product, self.destination * products + self.product
        """Positions."""

        lead_time = terms.lane_lead_time.at(self.lane, self.departure).astype(np.int64)
        bought = np.flatnonzero(terms.is_supplier[self.origin])
        lead_time[bought] += terms.lead_time.at(self.source[bought], self.departure[bought]).astype(np.int64)
        self.arrival = self.departure + lead_time
        self.arrives_too_late = self.arrival >= index.horizon

        self.cannot_leave, self.cannot_enter = terms.passes_through(self.source), terms.turns_away(self.target)
        leaves = ~(self.cannot_leave | self.cannot_enter)
        self.shipped = self._by_cell(self.source * index.horizon + self.departure, leaves)
        self.arrived = self._by_cell(self.target * index.horizon + self.arrival, leaves & ~self.arrives_too_late)

    def _by_cell(self, cells: Ints, chosen: Mask) -> Quantities:
        return Quantities.added(cells[chosen], self.quantity[chosen], self.rounding[chosen])

    def _follow_runs(self, terms: Terms, production: Itemised) -> None:
        index, bills = terms.index, terms.bills
        possible = terms.is_plant[index.site_of(production.cells)]
        runs = self.runs = production.where(possible & ~terms.passes_through(production.cells // index.horizon))
        self.started = runs.by_cell()

        positions, starts = np.divmod(runs.cells, index.horizon)
        lead_time = terms.lead_time.at(positions, starts).astype(np.int64)
        self.ends_too_late = starts + lead_time >= index.horizon
        self.finished = runs.where(~self.ends_too_late).by_cell(lead_time[~self.ends_too_late])

        run, row = rows_of_runs(bills, positions, runs.detail)
        cells = index.cells(index.site_of(runs.cells)[run], bills.material[row], starts[run])
        per_unit = bills.quantity[row]
        self.materials_used = Quantities.added(cells, per_unit * runs.quantity[run], per_unit * runs.rounding[run])

    def _serve(self, terms: Terms, decisions: Decisions) -> None:
        demand, late = terms.demand, decisions.late
        self.delay = late.detail - late.cells % terms.index.horizon
        self.put_off = late.by_cell()
        on_time = demand.values - decisions.shortages.at(demand.keys) - self.put_off.at(demand.keys)
        rounding = decisions.shortages.rounding_at(demand.keys) + self.put_off.rounding_at(demand.keys)
        self.served = Quantities(demand.keys, np.maximum(on_time, 0), rounding).plus(late.by_cell(self.delay))

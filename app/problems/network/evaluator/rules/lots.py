"""The sizes that a run or a shipment may have."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.problems.network.evaluator.rules.breaches import GOODS, LANE, Breaches, Labeller, of_runs, on_shipments
from app.problems.network.evaluator.sparse import Floats, Term
from app.problems.network.evaluator.state import State
from app.problems.network.evaluator.tolerance import matters


class _Lots(NamedTuple):
    quantity: Floats
    rounding: Floats
    term: Floats
    """The `min_lot` or `lot_multiple` that applies to each."""
    labels: Labeller
    message: str
    """Up to the name of the term."""


def min_lot(state: State) -> Iterator[Breaches]:
    for quantity, rounding, least, labels, message in _lots(state, state.terms.min_lot):
        lacking, figures = least - quantity, {"quantity": quantity, "least": least}
        yield Breaches(matters(lacking, least, rounding), lacking, labels, message + " min_lot of {least}", figures)


def lot_multiple(state: State) -> Iterator[Breaches]:
    for quantity, rounding, multiple, labels, message in _lots(state, state.terms.lot_multiple):
        rest = np.remainder(quantity, multiple, out=np.zeros(len(quantity)), where=multiple > 0)
        error, figures = np.minimum(rest, multiple - rest), {"quantity": quantity, "multiple": multiple}
        broken = matters(error, quantity, rounding)
        yield Breaches(broken, error, labels, message + " lot_multiple of {multiple}", figures)


def whole_units(state: State) -> Iterator[Breaches]:
    shipments, runs = state.decisions.shipments, state.decisions.production
    for cells, quantity, rounding, labels, action in (
        (shipments.keys, shipments.values, shipments.rounding, on_shipments(state), f"{LANE} carries"),
        (runs.cells, runs.quantity, runs.rounding, of_runs(state, runs), "'{site}' makes"),
    ):
        _, products, periods = state.index.split(cells)
        fraction = np.abs(quantity - np.rint(quantity))
        broken = (state.terms.whole_units.at(products, periods) > 0) & matters(fraction, quantity, rounding)
        message = f"{action} {{quantity}} of {GOODS}, which comes in whole units"
        yield Breaches(broken, fraction, labels, message, {"quantity": quantity})


def _lots(state: State, term: Term) -> Iterator[_Lots]:
    if not len(term.keys()):
        return
    terms, flows, runs = state.terms, state.flows, state.flows.runs
    of_plant = term.at(*np.divmod(runs.cells, state.index.horizon))
    makes = f"'{{site}}' makes {{quantity}} of {GOODS}, but has a"
    yield _Lots(runs.quantity, runs.rounding, of_plant, of_runs(state, runs), makes)

    carries = f"{LANE} carries {{quantity}} of {GOODS}, but "
    of_supplier = np.where(terms.is_supplier[flows.origin], term.at(flows.source, flows.departure), 0)
    yield _Lots(flows.quantity, flows.rounding, of_supplier, on_shipments(state), carries + "'{origin}' has a")
    of_dc = np.where(terms.is_dc[flows.destination] & ~flows.arrives_too_late, term.at(flows.target, flows.arrival), 0)
    yield _Lots(flows.quantity, flows.rounding, of_dc, on_shipments(state), carries + "'{destination}' has a")

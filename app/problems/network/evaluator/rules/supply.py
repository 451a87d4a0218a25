"""What may be sold, made or received, and how much of it."""

from collections.abc import Iterator

import numpy as np

from app.problems.network.evaluator import loads
from app.problems.network.evaluator.rules.breaches import (
    GOODS,
    Breaches,
    at_cells,
    of_runs,
    overload,
)
from app.problems.network.evaluator.sparse import Sparse
from app.problems.network.evaluator.state import State
from app.problems.network.evaluator.terms.recipes import recipes_exist
from app.problems.network.evaluator.tolerance import matters


def product_offered(state: State) -> Iterator[Breaches]:
    terms, runs, sold = state.terms, state.decisions.production, state.flows.sold
    made = Sparse.total(runs.cells, runs.quantity)
    positions, periods = np.divmod(made.keys, state.index.horizon)
    listed = terms.is_plant[state.index.site_of(made.keys)] & np.isin(positions, terms.listed)
    message = f"'{{site}}' cannot make {GOODS}: only a plant with a site_products row for it can"
    yield Breaches(~listed, made.values, at_cells(state, made.keys), message)

    message = f"'{{site}}' cannot make {GOODS}: makes is false there, as it is by default for a raw material"
    yield Breaches(listed & ~terms.makes(positions, periods), made.values, at_cells(state, made.keys), message)

    sells = np.isin(sold.keys // state.index.horizon, terms.listed)
    message = f"'{{site}}' cannot sell {GOODS}: it has no site_products row for it"
    yield Breaches(~sells, sold.values, at_cells(state, sold.keys), message)


def recipe_exists(state: State) -> Iterator[Breaches]:
    index, terms, runs = state.index, state.terms, state.flows.runs
    known = recipes_exist(index, (terms.bills, terms.routings), runs.cells // index.horizon, runs.detail)
    message = f"'{{site}}' has no recipe '{{recipe}}' to make {GOODS}"
    yield Breaches(~known, runs.quantity, of_runs(state, runs), message)


def max_inflow(state: State) -> Iterator[Breaches]:
    message = f"'{{site}}' has an inflow of {{used}} of {GOODS}; its max_inflow is {{limit}}"
    yield overload(loads.of_product_inflow(state), message)


def min_inflow(state: State) -> Iterator[Breaches]:
    term, horizon = state.terms.min_inflow, state.index.horizon
    cells = (term.keys()[:, None] * horizon + np.arange(horizon)).ravel()
    least, inflow = term.at(*np.divmod(cells, horizon)), state.flows.inflow.at(cells)
    message = f"'{{site}}' has an inflow of {{inflow}} of {GOODS}; its min_inflow is {{least}}"
    figures = {"inflow": inflow, "least": least}
    broken = matters(least - inflow, least, state.flows.inflow.rounding_at(cells))
    yield Breaches(broken, least - inflow, at_cells(state, cells), message, figures)


def resource_capacity(state: State) -> Iterator[Breaches]:
    load = loads.of_resources(state)
    message = "runs take {used} of '{resource}' in period '{period}'; its capacity with max_overtime is {limit}"
    yield overload(load._replace(limit=load.limit + state.workload.max_overtime), message)

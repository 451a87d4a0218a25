"""Which demand may go short or wait."""

from collections.abc import Iterator

import numpy as np

from app.problems.network.evaluator.rules.breaches import GOODS, Breaches, at_cells
from app.problems.network.evaluator.sparse import Ints
from app.problems.network.evaluator.state import State
from app.problems.network.evaluator.terms.index import Labels
from app.problems.network.evaluator.tolerance import matters


def mandatory_demand(state: State) -> Iterator[Breaches]:
    shortages = state.decisions.shortages
    demand = state.terms.demand.at(shortages.keys)
    unmet = np.minimum(shortages.values, demand)
    broken = np.isinf(state.terms.shortage_cost.at(shortages.keys)) & matters(unmet, demand)
    message = f"'{{site}}' is short {{amount}} of {GOODS}, but demand without a shortage_cost must be met"
    yield Breaches(broken, unmet, at_cells(state, shortages.keys), message)


def shortage_within_demand(state: State) -> Iterator[Breaches]:
    shortages = state.decisions.shortages
    demand = state.terms.demand.at(shortages.keys)
    excess, figures = shortages.values - demand, {"short": shortages.values, "demand": demand}
    message = f"'{{site}}' is short {{short}} of {GOODS}, but its demand is {{demand}}"
    yield Breaches(
        matters(excess, demand, shortages.rounding), excess, at_cells(state, shortages.keys), message, figures
    )


def late_within_demand(state: State) -> Iterator[Breaches]:
    put_off = state.flows.put_off
    demand = state.terms.demand.at(put_off.keys)
    left = np.maximum(demand - state.decisions.shortages.at(put_off.keys), 0)
    excess, figures = put_off.values - left, {"late": put_off.values, "left": left}
    message = f"'{{site}}' puts off {{late}} of {GOODS}, but its demand less shortage is {{left}}"
    rounding = put_off.rounding + state.decisions.shortages.rounding_at(put_off.keys)
    yield Breaches(matters(excess, demand, rounding), excess, at_cells(state, put_off.keys), message, figures)


def max_delay(state: State) -> Iterator[Breaches]:
    terms, late = state.terms, state.decisions.late
    cannot_wait, limit = np.isinf(terms.backlog_cost.at(late.cells)), terms.max_delay.at(late.cells, np.inf)
    overdue = cannot_wait | (state.flows.delay > limit)
    broken = overdue & matters(late.where(overdue).by_cell().at(late.cells), terms.demand.at(late.cells))

    def labels(entries: Ints) -> Labels:
        return state.index.late_labels(late.cells[entries], late.detail[entries])

    serves = "'{site}' serves {amount} of '{product}', due in period '{period}', in '{served_period}'"
    yield Breaches(broken & cannot_wait, late.quantity, labels, serves + ", but without a backlog_cost it cannot wait")
    yield Breaches(
        broken & ~cannot_wait, late.quantity, labels, serves + "; its max_delay is {limit}", {"limit": limit}
    )

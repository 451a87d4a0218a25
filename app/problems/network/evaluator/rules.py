"""The rules of a network. Each function's name is the `rule` of its violations."""

from collections.abc import Callable, Iterator

import numpy as np

from app.problems.network.evaluator import loads
from app.problems.network.evaluator.breaches import Breaches
from app.problems.network.evaluator.decisions import SHIPMENT_KEY
from app.problems.network.evaluator.index import Labels
from app.problems.network.evaluator.sparse import Ints, Sparse, distinct
from app.problems.network.evaluator.state import State
from app.problems.network.evaluator.terms import CLOSED, SITE_TYPES
from app.problems.network.evaluator.tolerance import matters
from app.problems.results import Violation

_LANE = "'{origin}' -> '{destination}' ({mode})"
_GOODS = "'{product}' in period '{period}'"


def lane_exists(state: State) -> Iterator[Breaches]:
    keys = list(state.decisions.strays)
    yield Breaches(
        np.ones(len(keys), bool),
        np.array(list(state.decisions.strays.values())),
        lambda entries: {name: [keys[entry][part] for entry in entries] for part, name in enumerate(SHIPMENT_KEY)},
        f"there is no lane {_LANE} to carry {{amount}} of {_GOODS}",
    )


def lane_cargo(state: State) -> Iterator[Breaches]:
    message = f"{_LANE} cannot carry {_GOODS}: suppliers ship only materials, and plants ship none"
    yield Breaches(state.flows.wrong_cargo, state.flows.quantity, _shipments(state), message)


def arrival_within_horizon(state: State) -> Iterator[Breaches]:
    message = f"{{amount}} of {_GOODS} on {_LANE} would arrive after the last period"
    yield Breaches(state.flows.late, state.flows.quantity, _shipments(state), message)


def lane_capacity(state: State) -> Iterator[Breaches]:
    message = _LANE + " carries a volume of {used} in period '{period}'; its capacity is {limit}"
    yield _overload(loads.on_lanes(state), message)


def product_offered(state: State) -> Iterator[Breaches]:
    terms, production, sold = state.terms, state.decisions.production, state.flows.sold
    sites = state.index.split(production.keys)[0]
    makes = terms.is_plant[sites] & np.isin(production.keys // state.index.horizon, terms.offered)
    message = f"'{{site}}' cannot make {_GOODS}: only a plant with a site_products row for it can"
    yield Breaches(~makes, production.values, _cells(state, production.keys), message)

    sells = np.isin(sold.keys // state.index.horizon, terms.offered)
    message = f"'{{site}}' cannot sell {_GOODS}: it has no site_products row for it"
    yield Breaches(~sells, sold.values, _cells(state, sold.keys), message)


def max_inflow(state: State) -> Iterator[Breaches]:
    message = f"'{{site}}' has an inflow of {{used}} of {_GOODS}; its max_inflow is {{limit}}"
    yield _overload(loads.of_product_inflow(state), message)


def stock_balance(state: State) -> Iterator[Breaches]:
    ledger = state.ledger
    broken = matters(-ledger.balance - ledger.residue, np.maximum(ledger.outflow, ledger.demand))
    message = f"'{{site}}' ships and serves {{needed}} of {_GOODS}, but has {{on_hand}} on hand"
    figures = {"needed": ledger.outflow, "on_hand": ledger.on_hand}
    yield Breaches(broken, -ledger.balance, _cells(state, ledger.cells), message, figures)


def safety_stock(state: State) -> Iterator[Breaches]:
    ledger = state.ledger
    lacking = ledger.safety_stock - ledger.stock
    broken = matters(lacking - ledger.residue, np.maximum(ledger.safety_stock, ledger.on_hand))
    message = f"'{{site}}' closes with {{stock}} of {_GOODS}; its safety stock is {{safety}}"
    figures = {"stock": ledger.stock, "safety": ledger.safety_stock}
    yield Breaches(broken, lacking, _cells(state, ledger.cells), message, figures)


def demand_balance(state: State) -> Iterator[Breaches]:
    message = f"lanes bring '{{site}}' {{arrived}} of {_GOODS}; demand less shortage and receipts is {{due}}"
    yield _exact_arrivals(state, "retailer", state.flows.served, state.terms.demand, message)


def material_balance(state: State) -> Iterator[Breaches]:
    used = state.flows.materials_used
    message = f"lanes bring '{{site}}' {{arrived}} of {_GOODS}; production uses {{due}} beyond receipts"
    yield _exact_arrivals(state, "plant", used, used, message)


def site_capacity(state: State) -> Iterator[Breaches]:
    message = "goods on hand at '{site}' take {used} in period '{period}'; its capacity is {limit}"
    yield _overload(loads.of_goods_on_hand(state), message)


def inflow_capacity(state: State) -> Iterator[Breaches]:
    message = "the inflow of '{site}' takes {used} in period '{period}'; its inflow_capacity is {limit}"
    yield _overload(loads.of_site_inflow(state), message)


def closed_site(state: State) -> Iterator[Breaches]:
    ledger = state.ledger
    yield Breaches(
        ledger.in_use & (state.terms.status == CLOSED),
        ledger.by_site(np.maximum(ledger.on_hand, ledger.outflow)),
        lambda entries: state.index.site_labels(*np.divmod(entries, state.index.horizon)),
        "'{site}' is closed in period '{period}', but handles {amount} units",
    )


def max_open(state: State) -> Iterator[Breaches]:
    index, limit = state.index, state.terms.max_open
    types = index.site_type[: index.facilities]
    count = np.array([state.ledger.open[types == kind].sum(axis=0) for kind in SITE_TYPES.names], np.float64)

    def labels(entries: Ints) -> Labels:
        kinds, periods = np.divmod(entries, index.horizon)
        return {"type": SITE_TYPES.decode(kinds), "period": index.periods.decode(periods)}

    message = "sites of type {type} open in period '{period}': {count}; max_open is {limit}"
    yield Breaches(count > limit, count - limit, labels, message, {"count": count, "limit": limit})


def mandatory_demand(state: State) -> Iterator[Breaches]:
    shortages = state.decisions.shortages
    demand = state.terms.demand.at(shortages.keys)
    unmet = np.minimum(shortages.values, demand)
    broken = np.isinf(state.terms.shortage_cost.at(shortages.keys)) & matters(unmet, demand)
    message = f"'{{site}}' is short {{amount}} of {_GOODS}, but demand without a shortage_cost must be met"
    yield Breaches(broken, unmet, _cells(state, shortages.keys), message)


def shortage_within_demand(state: State) -> Iterator[Breaches]:
    shortages = state.decisions.shortages
    load = loads.Load(shortages.values, state.terms.demand.at(shortages.keys), _cells(state, shortages.keys))
    yield _overload(load, f"'{{site}}' is short {{used}} of {_GOODS}, but its demand is {{limit}}")


def whole_units(state: State) -> Iterator[Breaches]:
    shipments, production = state.decisions.shipments, state.decisions.production
    for decided, labels, action in (
        (shipments, _shipments(state), f"{_LANE} carries"),
        (production, _cells(state, production.keys), "'{site}' makes"),
    ):
        _, products, periods = state.index.split(decided.keys)
        fraction = np.abs(decided.values - np.rint(decided.values))
        broken = (state.terms.whole_units.at(products, periods) > 0) & matters(fraction, decided.values)
        message = f"{action} {{quantity}} of {_GOODS}, which comes in whole units"
        yield Breaches(broken, fraction, labels, message, {"quantity": decided.values})


RULES = (
    lane_exists,
    lane_cargo,
    arrival_within_horizon,
    lane_capacity,
    product_offered,
    max_inflow,
    stock_balance,
    safety_stock,
    demand_balance,
    material_balance,
    site_capacity,
    inflow_capacity,
    closed_site,
    max_open,
    mandatory_demand,
    shortage_within_demand,
    whole_units,
)


def violations(state: State) -> list[Violation]:
    return [found for rule in RULES for breaches in rule(state) for found in breaches.violations(rule.__name__)]


def _overload(load: loads.Load, message: str) -> Breaches:
    excess = load.used - load.limit
    return Breaches(matters(excess, load.used), excess, load.labels, message, {"used": load.used, "limit": load.limit})


def _exact_arrivals(state: State, site_type: str, need: Sparse, scale: Sparse, message: str) -> Breaches:
    cells = distinct(need.keys, state.flows.arrived.keys)
    cells = cells[(state.index.site_type == site_type)[state.index.split(cells)[0]]]
    arrived = state.flows.arrived.at(cells)
    due = np.maximum(need.at(cells) - state.terms.receipts.at(cells), 0)
    error = np.abs(arrived - due)
    broken = matters(error, np.maximum(arrived, scale.at(cells)))
    return Breaches(broken, error, _cells(state, cells), message, {"arrived": arrived, "due": due})


def _cells(state: State, cells: Ints) -> Callable[[Ints], Labels]:
    return lambda entries: state.index.cell_labels(cells.flat[entries])


def _shipments(state: State) -> Callable[[Ints], Labels]:
    return lambda entries: state.index.shipment_labels(state.decisions.shipments.keys[entries])

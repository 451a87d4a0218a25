"""What may travel where, and when."""

from collections.abc import Iterator

import numpy as np

from app.problems.columns import Coded
from app.problems.network.evaluator import loads
from app.problems.network.evaluator.decisions import SHIPMENT_KEY
from app.problems.network.evaluator.rules.breaches import GOODS, LANE, Breaches, of_runs, on_shipments, overload
from app.problems.network.evaluator.sparse import Sparse
from app.problems.network.evaluator.state import State


def lane_exists(state: State) -> Iterator[Breaches]:
    keys = list(state.decisions.strays)
    yield Breaches(
        np.ones(len(keys), bool),
        np.array(list(state.decisions.strays.values())),
        lambda entries: {name: Coded([key[part] for key in keys], entries) for part, name in enumerate(SHIPMENT_KEY)},
        f"there is no lane {LANE} to carry {{amount}} of {GOODS}",
    )


def lane_cargo(state: State) -> Iterator[Breaches]:
    flows, message = state.flows, f"{LANE} cannot carry {GOODS}: "
    to_plant = state.terms.is_plant[flows.destination]
    for broken, reason in (
        (flows.cannot_leave, "a plant ships a material only if it has a site_products row for it"),
        (flows.cannot_enter & to_plant, "'{destination}' has no site_products row for it, and makes nothing of it"),
        (flows.cannot_enter & ~to_plant, "'{destination}' is listed_only, and has no site_products row for it"),
    ):
        yield Breaches(broken, flows.quantity, on_shipments(state), message + reason)


def arrival_within_horizon(state: State) -> Iterator[Breaches]:
    flows = state.flows
    message = f"{{amount}} of {GOODS} on {LANE} would arrive after the last period"
    yield Breaches(flows.arrives_too_late, flows.quantity, on_shipments(state), message)

    message = f"'{{site}}' starts {{amount}} of {GOODS}, which would be on hand after the last period"
    yield Breaches(flows.ends_too_late, flows.runs.quantity, of_runs(state, flows.runs), message)


def lane_capacity(state: State) -> Iterator[Breaches]:
    message = LANE + " carries a volume of {used} in period '{period}'; its capacity is {limit}"
    yield overload(loads.on_lanes(state), message)


def min_load(state: State) -> Iterator[Breaches]:
    departures = state.departures
    least = state.terms.min_load.at(departures.lane, departures.period)
    lacking, figures = least - departures.volume, {"volume": departures.volume, "least": least}
    broken = np.minimum(lacking, departures.volume) > departures.tolerance
    message = LANE + " carries a volume of {volume} in period '{period}'; its min_load is {least}"
    yield Breaches(broken, lacking, departures.labels, message, figures)


def single_source(state: State) -> Iterator[Breaches]:
    """The origin that sends the most is taken as the site's source, and each other one breaks the rule."""
    flows, names = state.flows, state.index.sites
    bound = state.terms.single_source[flows.destination]
    sent = Sparse.total(flows.destination[bound] * len(names) + flows.origin[bound], flows.quantity[bound])
    order = np.lexsort([-sent.values, sent.keys // len(names)])
    sites, origins = np.divmod(sent.keys[order], len(names))
    sources = origins[np.searchsorted(sites, sites)]
    yield Breaches(
        origins != sources,
        sent.values[order],
        lambda entries: {"site": names.decode(sites[entries]), "origin": names.decode(origins[entries])},
        "'{site}' is single_source, but gets {amount} from '{origin}' besides what it gets from '{source}'",
        mentions=lambda entries: {"source": names.decode(sources[entries])},
    )

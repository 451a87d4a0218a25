"""Every fault of an instance or a plan beyond its form."""

from collections.abc import Iterator
from operator import itemgetter

from app.problems.faults import Fault
from app.problems.network.plan import NetworkPlan
from app.problems.network.schema import NetworkInstance
from app.problems.network.validation import keys, roles
from app.problems.network.validation.names import Names

_CHECKS = (
    keys.keys_are_unique,
    roles.sites_have_one_type,
    keys.overrides_have_a_base_row,
    roles.retailers_have_no_terms,
    roles.suppliers_hold_no_stock,
    roles.plants_hold_no_materials,
    roles.initial_stock_comes_first,
    roles.bills_have_one_level,
    roles.lanes_run_downstream,
    keys.lane_costs_have_a_lane,
    roles.demand_is_downstream,
    keys.references_exist,
)


def instance_faults(instance: NetworkInstance) -> Iterator[Fault]:
    names = Names(instance)
    for check in _CHECKS:
        yield from check(instance, names)


def plan_faults(instance: NetworkInstance, plan: NetworkPlan) -> Iterator[Fault]:
    names = Names(instance)
    yield from names.unknown_ids(
        "shipments", plan.shipments, ("origin", "destination", "product", "period"), itemgetter
    )
    yield from names.unknown_ids("production", plan.production, ("site", "product", "period"), itemgetter)
    yield from names.unknown_ids("shortages", plan.shortages, ("site", "product", "period"), itemgetter)

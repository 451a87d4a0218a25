"""Every fault of an instance or a plan beyond its form."""

from collections.abc import Iterator
from itertools import chain
from operator import itemgetter

from app.problems.faults import Fault
from app.problems.network.plan import NetworkPlan
from app.problems.network.schema import NetworkInstance
from app.problems.network.size import model_size
from app.problems.network.validation import freight, keys, making, roles
from app.problems.network.validation.names import Names
from app.problems.quoting import quoted

_CHECKS = (
    keys.keys_are_unique,
    roles.sites_have_one_type,
    keys.overrides_have_a_base_row,
    roles.retailers_have_no_terms,
    roles.suppliers_hold_no_stock,
    roles.only_dcs_list_products,
    roles.only_plants_make,
    roles.initial_stock_comes_first,
    making.bills_have_no_cycle,
    making.multiples_are_positive,
    making.families_have_one_setup_time,
    roles.lanes_join_two_sites,
    freight.trips_carry_something,
    freight.single_source_holds_throughout,
    keys.lane_costs_have_a_lane,
    roles.suppliers_have_no_demand,
    keys.references_exist,
)

_STOCKS_ALWAYS_FOLLOWED = 25_000_000

PLAN_REFERENCES = {
    "shipments": ("origin", "destination", "product", "period"),
    "production": ("site", "product", "recipe", "period"),
    "shortages": ("site", "product", "period"),
    "late": ("site", "product", "period", "served_period"),
}


def instance_faults(instance: NetworkInstance) -> Iterator[Fault]:
    names = Names(instance)
    for check in _CHECKS:
        yield from check(instance, names)


def plan_faults(instance: NetworkInstance, plan: NetworkPlan) -> Iterator[Fault]:
    names = Names(instance)
    for table, fields in PLAN_REFERENCES.items():
        yield from names.unknown_ids(table, getattr(plan, table), fields, itemgetter)
    yield from _served_too_soon(instance, plan)
    yield from _too_scattered(instance, plan)


def _served_too_soon(instance: NetworkInstance, plan: NetworkPlan) -> Iterator[Fault]:
    order = {period: number for number, period in enumerate(instance.periods)}
    for number, row in enumerate(plan.late):
        due, served = row["period"], row["served_period"]
        if due in order and served in order and order[served] <= order[due]:
            message = f"this demand is due in {quoted(due)}; give a later period, or remove the row if it is on time"
            yield Fault(place=f"late[{number}].served_period", value=served, message=message)


def _too_scattered(instance: NetworkInstance, plan: NetworkPlan) -> Iterator[Fault]:
    """The evaluator follows each stock that a plan touches through every period, and the limit on size covers only
    those that can exist."""
    periods = len(instance.periods)
    if (2 * len(plan.shipments) + len(plan.production) + len(plan.late)) * periods <= _STOCKS_ALWAYS_FOLLOWED:
        return
    positions = set(map(itemgetter("site", "product"), chain(plan.production, plan.late)))
    for end in ("origin", "destination"):
        positions.update(map(itemgetter(end, "product"), plan.shipments))
    retailers = {site.id for site in instance.sites if site.type == "retailer"}
    positions = {position for position in positions if position[0] not in retailers}
    if len(positions) * periods > _STOCKS_ALWAYS_FOLLOWED and len(positions) * periods > model_size(instance)[0]:
        message = (
            f"this plan has {len(positions):,} pairs of a site and a product, far more than the instance can supply; "
            "check that it was made for this instance"
        )
        yield Fault(place="", message=message)

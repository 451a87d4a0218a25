"""What a valid instance says that its author probably did not mean."""

from itertools import islice

from app.problems.faults import MAX_FAULTS, Fault
from app.problems.garbage import collector_paused
from app.problems.network.assortment import Assortment
from app.problems.network.schema import NetworkInstance
from app.problems.network.validation.warnings import conflicts, freight, idle, lots, unreachable

_FIRST_OF_EACH_KIND = 5

_WARNINGS = (
    conflicts.limits_that_cross,
    conflicts.inflow_that_cannot_be_made,
    conflicts.long_lead_times,
    conflicts.rows_that_add_up,
    lots.lots_beyond_capacity,
    lots.setups_beyond_capacity,
    freight.least_loads_above_capacity,
    freight.least_loads_above_demand,
    unreachable.goods_out_of_reach,
    freight.demand_beyond_one_origin,
    idle.terms_of_other_sites,
    idle.terms_of_goods_not_made,
    idle.costs_without_a_safety_stock,
    idle.open_limits,
    idle.lane_costs,
    idle.recipes_not_made,
    idle.resources,
    idle.delays,
    freight.free_trips,
    freight.single_source_at_suppliers,
)


@collector_paused()
def instance_warnings(instance: NetworkInstance) -> list[Fault]:
    assortment = Assortment(instance)
    kinds = [list(islice(find(instance, assortment), MAX_FAULTS)) for find in _WARNINGS]
    # A slip that a whole table repeats must not crowd the others out.
    first = [warning for kind in kinds for warning in kind[:_FIRST_OF_EACH_KIND]]
    return (first + [warning for kind in kinds for warning in kind[_FIRST_OF_EACH_KIND:]])[:MAX_FAULTS]

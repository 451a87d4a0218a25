"""The rules of a network. Each function's name is the `rule` of its violations."""

from app.problems.network.evaluator.rules import balances, demand, lanes, lots, sites, supply
from app.problems.network.evaluator.state import State
from app.problems.results import Violation

RULES = (
    lanes.lane_exists,
    lanes.lane_cargo,
    lanes.arrival_within_horizon,
    lanes.lane_capacity,
    lanes.min_load,
    lanes.single_source,
    supply.product_offered,
    supply.recipe_exists,
    supply.max_inflow,
    supply.min_inflow,
    supply.resource_capacity,
    balances.stock_balance,
    balances.safety_stock,
    balances.max_stock,
    balances.demand_balance,
    balances.material_balance,
    sites.site_capacity,
    sites.inflow_capacity,
    sites.closed_site,
    sites.max_open,
    demand.mandatory_demand,
    demand.shortage_within_demand,
    demand.late_within_demand,
    demand.max_delay,
    lots.min_lot,
    lots.lot_multiple,
    lots.whole_units,
)


def violations(state: State) -> list[Violation]:
    return [found for rule in RULES for breaches in rule(state) for found in breaches.violations(rule.__name__)]

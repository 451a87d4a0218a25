"""A chain charges demand in each period that it waits, where a job's result charges it all to the period due."""

from collections import defaultdict

from app.chains.schemas import Plan, Row
from app.chains.state.backlog import strictest_terms
from app.chains.state.network import Cell


def sunk_cost(instance: Row, current: str, free: list[Row] | None = None) -> float:
    """The part of an objective that closed periods have paid. `free` are shortages that cost only a penalty."""
    periods = instance["periods"]
    first = periods.index(current)
    leads = {period: first - number for number, period in enumerate(periods[:first])}
    spared = {Cell.of(row): row["quantity"] for row in free or ()}
    return sum(
        leads[row["period"]] * row["backlog_cost"] * (row["quantity"] - spared.get(Cell.of(row), 0))
        for row in instance["demand"]
        if row["period"] in leads
    )


def open_costs(instance: Row, plan: Plan, by_period: dict[str, float], current: str, sunk: float) -> dict[str, float]:
    periods, costs = instance["periods"], dict(by_period)
    position = {period: number for number, period in enumerate(periods)}
    demand: defaultdict[Cell, list[Row]] = defaultdict(list)
    for row in instance["demand"] if plan.get("late") else ():
        demand[Cell.of(row)].append(row)
    for row in plan.get("late", ()):
        charge = strictest_terms(demand[Cell.of(row)], instance).get("backlog_cost", 0) * row["quantity"]
        for period in periods[position[row["period"]] : position[row["served_period"]]]:
            costs[row["period"]] -= charge
            costs[period] += charge
    closed = sum(costs.pop(period) for period in periods[: position[current]])
    costs[current] += closed - sunk
    return costs

"""Instances and options for tests of the service."""

from typing import Any

from app.problems.registry import PROBLEMS

QUICK = {"method": "mip"}

TINY_OPTIMUM = 1760
"""100 chairs at 10 to make and 5 to move, one setup of 200, and 60 chairs held for a month at 1."""


def endless(time_limit: float = 600) -> dict[str, Any]:
    """Options under which a job on `example()` emits generations, in quick succession, until its time limit."""
    search = {"method": "hybrid_ga", "parameters": {"population_size": 4, "local_search": 0}}
    return search | {"max_generations": 10**9, "gap": 0, "time_limit": time_limit}


def example() -> dict[str, Any]:
    return PROBLEMS["network"].example()


def tiny(**changes: Any) -> dict[str, Any]:
    return {
        "kind": "network",
        "periods": ["May", "June"],
        "products": [{"id": "chair"}],
        "sites": [{"id": "mill", "type": "plant"}, {"id": "depot", "type": "dc"}, {"id": "shop", "type": "retailer"}],
        "site_products": [
            {"site": "mill", "product": "chair", "unit_cost": 10, "setup_cost": 200, "holding_cost": 2},
            {"site": "depot", "product": "chair", "holding_cost": 1},
        ],
        "lanes": [
            {"origin": "mill", "destination": "depot", "unit_cost": 2},
            {"origin": "depot", "destination": "shop", "unit_cost": 3},
        ],
        "demand": [
            {"site": "shop", "product": "chair", "period": "May", "quantity": 40},
            {"site": "shop", "product": "chair", "period": "June", "quantity": 60},
        ],
    } | changes


def monthly_plan() -> dict[str, Any]:
    """For `tiny()`: each month's demand is made in that month. It costs 1900."""
    months = [
        {"product": "chair", "period": period, "quantity": count} for period, count in (("May", 40), ("June", 60))
    ]
    lanes = [{"origin": "mill", "destination": "depot"}, {"origin": "depot", "destination": "shop"}]
    return {
        "production": [{"site": "mill"} | month for month in months],
        "shipments": [lane | month for lane in lanes for month in months],
    }

"""Schedules, against the paper's methods, OR-Tools and PyJobShop."""

from typing import Any

from benchmarks.generators import schedule, shop
from benchmarks.peers.ortools_schedule import cp_sat, routing
from benchmarks.peers.pyjobshop_schedule import pyjobshop
from benchmarks.suite import Suite


def generate(family: str, size: str, seed: int) -> dict[str, Any]:
    return (shop if family in ("families", "routings") else schedule).generate(family, size, seed)


SUITE = Suite(
    kind="schedule",
    generate=generate,
    seconds={
        ("schedule", "18"): 5,
        ("schedule", "200"): 30,
        ("schedule", "1000"): 30,
        ("makespan", "18"): 5,
        ("makespan", "200"): 30,
        ("setups", "18"): 5,
        ("setups", "200"): 30,
        ("families", "100"): 10,
        ("families", "5000"): 30,
        ("routings", "120"): 10,
        ("routings", "5001"): 30,
    },
    peers=("nearest_setup", "max_penalty", "memetic_ga", "ortools_routing", "cp_sat", "pyjobshop"),
    outside_peers={"ortools_routing": routing, "cp_sat": cp_sat, "pyjobshop": pyjobshop},
)

"""Schedules, against the paper's methods and OR-Tools."""

from benchmarks.generators.schedule import generate
from benchmarks.peers.ortools_schedule import cp_sat, routing
from benchmarks.suite import Suite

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
    },
    peers=("nearest_setup", "max_penalty", "memetic_ga", "ortools_routing", "cp_sat"),
    outside_peers={"ortools_routing": routing, "cp_sat": cp_sat},
)

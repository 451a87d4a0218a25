"""Deliveries, against the paper's methods and PyVRP."""

from benchmarks.generators.delivery import generate
from benchmarks.peers.pyvrp_delivery import pyvrp
from benchmarks.suite import Suite

SUITE = Suite(
    kind="delivery",
    generate=generate,
    seconds={
        ("delivery", "100"): 10,
        ("delivery", "400"): 30,
        ("delivery", "1000"): 30,
        ("routing", "200"): 30,
        ("routing", "1000"): 30,
    },
    peers=("route_first", "hybrid_ga", "pyvrp"),
    outside_peers={"pyvrp": pyvrp},
)

"""Networks, against HiGHS on the plain MIP and the two-stage GA."""

from benchmarks.generators.network import FAMILIES, generate
from benchmarks.suite import Suite

SECONDS = {"s": 10, "m": 30, "l": 120}
SHORTER = {("robot", "s"): 5, ("robot", "m"): 5, ("robot", "l"): 10, ("sourcing", "s"): 5, ("sourcing", "l"): 30}
SHORTER |= {("factory", "s"): 5, ("factory", "m"): 15, ("factory", "l"): 60}

SUITE = Suite(
    kind="network",
    generate=generate,
    seconds={(family, size): SHORTER.get((family, size), SECONDS[size]) for family in FAMILIES for size in SECONDS},
    peers=("mip", "hybrid_ga"),
)

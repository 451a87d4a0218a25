"""The size that the limit counts, against the model that is built."""

import tracemalloc
from itertools import pairwise, permutations

import pytest

from app.problems.network import reach
from benchmarks.generators.network import generate
from tests.app.problems.network.builders import PROBLEM, at, lane, network, offer, site
from tests.app.problems.network.test_size import item_master
from worker.solvers.network.model.builder.assembly import build_model
from worker.solvers.network.model.tables import Tables


def shops(periods, every, terms=lambda period: {}):
    ids, retailers = [f"i{number}" for number in range(5)], [f"R{number}" for number in range(30)]
    wanted = [(shop, id, period) for shop in retailers for id in ids for period in range(1, periods + 1, every)]
    return network(
        periods=list(range(1, periods + 1)),
        products=[{"id": id} for id in ids],
        sites=[site(shop, type="retailer") for shop in retailers],
        site_products=[offer("P", id) for id in ids],
        lanes=[lane("D", shop) for shop in retailers],
        demand=[at(shop, 1, product=id, period=period, **terms(period)) for shop, id, period in wanted],
    )


def depots(count, joined):
    """Each has a product of its own."""
    dcs = [f"D{number}" for number in range(count)]
    return network(
        products=[{"id": dc} for dc in dcs],
        sites=[site(dc, type="dc", capacity=9) for dc in dcs],
        receipts=[at(dc, 1, product=dc) for dc in dcs],
        lanes=[lane(later, earlier, capacity=5) for earlier, later in joined(dcs)],
    )


INSTANCES = {
    "four tiers": lambda: generate("rich", "m", 1),
    "a factory": lambda: generate("factory", "l", 1),
    "a sparse item master": lambda: item_master(500, 10, listed_only=True),
    "a dense item master": lambda: item_master(100, 4, listed_only=False),
    "DCs with no use for most items": lambda: item_master(100, 52, listed_only=False, initial_stock=0),
    "idle items": lambda: shops(20, 1) | {"products": [{"id": id} for id in ["a", *map("i{}".format, range(5000))]]},
    "rare demand": lambda: shops(100, 100),
    "demand that waits in a queue": lambda: shops(60, 1, lambda period: {"backlog_cost": 1}),
    "demand that waits at many costs": lambda: shops(40, 1, lambda period: {"backlog_cost": period}),
    "demand that waits a little": lambda: shops(40, 1, lambda period: {"backlog_cost": 1, "max_delay": 5}),
    "a mesh": lambda: depots(20, lambda dcs: permutations(dcs, 2)),
    "a long line": lambda: depots(100, pairwise),
}


def counted_and_built(document):
    """The size, the nodes and arcs, and the bytes that it took to build them."""
    instance = PROBLEM.read_instance(document)
    tracemalloc.start()
    try:
        model = build_model(Tables(instance))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    return PROBLEM.size(instance)[0], len(model.nodes) + len(model.arcs), peak


@pytest.mark.parametrize("name", INSTANCES)
def test_the_size_follows_the_model_and_its_memory(name):
    size, built, peak = counted_and_built(INSTANCES[name]())
    assert built <= 3 * size
    # Periods without demand take memory but have no nodes or arcs.
    assert size <= (8 if name == "rare demand" else 2) * built
    assert 60 * size <= peak <= 500 * size


@pytest.mark.parametrize("name", ["a sparse item master", "a factory", "a mesh", "a long line"])
def test_where_the_lanes_are_not_followed_the_size_is_no_less_and_a_few_times_more_at_most(name, monkeypatch):
    instance = PROBLEM.read_instance(INSTANCES[name]())
    followed, _ = PROBLEM.size(instance)
    monkeypatch.setattr(reach, "_MOST_BITS", 0)
    assert followed <= PROBLEM.size(instance)[0] <= 3 * followed

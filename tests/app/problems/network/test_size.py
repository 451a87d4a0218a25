import tracemalloc
from itertools import pairwise

import pytest

from app.problems.faults import InvalidInput
from app.runtime.limits import Limits
from tests.app.problems.network.builders import (
    PROBLEM,
    at,
    lane,
    line,
    network,
    offer,
    ship,
    site,
    takes,
    whole,
    with_materials,
)


def size(document):
    return PROBLEM.size(PROBLEM.read_instance(document))[0]


def item_master(items, periods, listed_only, initial_stock=1):
    """One plant makes every item, and each is wanted at one of 100 DCs."""
    ids, dcs = [f"i{number}" for number in range(items)], [f"D{number}" for number in range(100)]
    homes = list(zip(dcs * (items // 100), ids, strict=True))
    return network(
        periods=list(range(1, periods + 1)),
        products=[{"id": id} for id in ids],
        sites=[site(dc, type="dc", listed_only=listed_only) for dc in dcs],
        site_products=[offer("P", id, initial_stock=initial_stock) for id in ids] + [offer(*home) for home in homes],
        lanes=[lane("P", dc) for dc in dcs],
        demand=[at(dc, 1, product=id) for dc, id in homes],
    )


def test_the_size_counts_goods_recipes_and_delays():
    document = with_materials(resources=[line()], resource_use=[takes(), takes(recipe="r"), takes(recipe="s")])
    positions, on_lanes, recipes, their_rows, things = 5, 3, 2, 2 * 3, 4 + 3 + 1
    assert size(document) == 3 * (positions + on_lanes + recipes + their_rows + things)
    assert size(document | {"backlog_cost": 1}) == size(document) + 2
    assert size(document | {"demand": [at("R", 1, backlog_cost=1, max_delay=1)] * 2}) == size(document) + 1


def test_a_lane_with_freight_adds_one_for_each_period():
    def plain_and(**terms):
        return size(network(lanes=[lane("P", "R", **terms)]))

    assert plain_and(trip_cost=5) == plain_and(min_load=2) == plain_and(trip_cost=5, min_load=2) == plain_and() + 3


def test_a_four_tier_chain_at_the_first_release_s_limit_is_still_taken():
    ids, dcs = [f"i{number}" for number in range(500)], [f"D{number}" for number in range(500)]
    document = {
        "kind": "network",
        "periods": list(range(50)),
        "products": [{"id": id} for id in ids],
        "sites": [site("P", type="plant"), *(site(dc, type="dc") for dc in dcs)],
        "site_products": [offer("P", id, initial_stock=1) for id in ids],
        "lanes": [lane("P", dc) for dc in dcs[1:]],
        "demand": [],
    }
    assert size(document) == 50 * 500 * (501 + 499) == Limits().max_model_size


def test_a_sparse_item_master_passes_the_limit_and_a_dense_one_is_told_why_not():
    Limits().check_model(PROBLEM, PROBLEM.read_instance(item_master(3000, 52, listed_only=True)))
    with pytest.raises(InvalidInput, match=r"52 periods x \(306,001 products at sites \+ 303,000 products on lanes"):
        Limits().check_model(PROBLEM, PROBLEM.read_instance(item_master(3000, 52, listed_only=False)))


def test_items_that_cannot_be_left_over_count_only_at_the_dcs_that_have_a_use_for_them():
    listed, unlisted = (size(item_master(3000, 52, listed_only, initial_stock=0)) for listed_only in (True, False))
    dead_ends = 3000 * 99 + 100
    assert unlisted == listed + dead_ends


def test_a_four_tier_chain_counts_no_more_than_every_product_everywhere():
    document = network(site_products=[offer("S")]) | {"products": whole("a")}
    assert size(document) == 3 * 1 * (4 + 3)


def test_goods_are_followed_round_a_cycle():
    def ring(*lanes):
        return network(sites=[site("E", type="dc")], site_products=[offer("E", "b", initial_stock=1)], lanes=lanes)

    a_at_e, b_at_d, on_lanes, lanes = 1, 1, 4, 2
    assert size(ring(lane("D", "E"), lane("E", "D"))) - size(ring()) == 3 * (a_at_e + b_at_d + on_lanes + lanes)


def test_lanes_too_tangled_to_follow_count_as_carrying_all_that_their_ends_can_have():
    dcs = [f"D{number}" for number in range(1500)]
    document = network(
        products=[{"id": dc} for dc in dcs],
        sites=[site(dc, type="dc") for dc in dcs],
        receipts=[at(dc, 1, product=dc) for dc in dcs],
        lanes=[lane(later, earlier) for earlier, later in pairwise(dcs)],
    )
    assert size(document) > 3 * 1503 * (1500 + 1499)
    assert PROBLEM.warnings(PROBLEM.read_instance(document)) == []


def test_a_plan_cannot_make_the_evaluator_follow_stocks_far_beyond_the_size():
    ids, dcs = [f"i{number}" for number in range(100)], [f"D{number}" for number in range(60)]
    instance = PROBLEM.read_instance(
        network(
            periods=list(range(1, 5001)),
            products=[{"id": id} for id in ids],
            sites=[site(dc, type="dc") for dc in dcs],
            lanes=[lane("S", dc) for dc in dcs],
        )
    )
    Limits().check_model(PROBLEM, instance)
    with pytest.raises(InvalidInput, match="6,100 pairs of a site and a product"):
        PROBLEM.read_plan(instance, {"shipments": [ship("S", dc, 1, product=id) for dc in dcs for id in ids]})


def test_the_evaluators_memory_follows_the_rows_of_a_factory():
    document = item_master(3000, 20, listed_only=True)
    ids = [row["product"] for row in document["demand"]]
    document["resources"] = [line(id, capacity=1) for id in ids]
    document["resource_use"] = [takes(id, id, recipe=id, unit_time=1) for id in ids]
    instance = PROBLEM.read_instance(document)
    shipments = [ship("P", row["site"], 1, product=row["product"]) for row in document["demand"]]
    runs = [at("P", 1, product=id, recipe=id) for id in ids]
    plan = PROBLEM.read_plan(instance, {"production": runs, "shipments": shipments})
    tracemalloc.start()
    try:
        assert PROBLEM.evaluate(instance, plan).feasible
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    one_dense_array = 8 * 3000 * 100 * 20
    assert peak < one_dense_array / 2

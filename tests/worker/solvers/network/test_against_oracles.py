"""Seeded property tests against enumeration and against an independent MIP."""

import itertools
import math
import random

import pytest

from tests.app.problems.network.builders import PROBLEM, at, lane, network, offer, ship, site
from tests.worker.solvers.harness import solve
from tests.worker.solvers.network.oracle import optimum_of_seed
from tests.worker.solvers.network.samples import random_network

SEEDS = range(50)


def micro_network(seed):
    rng = random.Random(seed)

    def costs(*fields):
        return {field: rng.randint(0, 9) for field in fields}

    return network(
        periods=["1", "2"],
        products=[{"id": "a", "whole_units": True}],
        sites=[
            site(id, type=kind, capacity=rng.randint(1, 3), **costs("fixed_cost"))
            for id, kind in [("P", "plant"), ("D", "dc"), ("E", "dc")]
        ],
        site_products=[offer(id, **costs("unit_cost", "setup_cost", "holding_cost")) for id in "PDE"],
        lanes=[
            lane(*ends, lead_time=int(rng.random() < 0.2), **costs("unit_cost")) for ends in ("PD", "PE", "DR", "ER")
        ],
        demand=[
            at("R", 1, "1", shortage_cost=rng.choice([None, 40])),
            at("R", 2, "2", shortage_cost=rng.choice([None, 40])),
        ],
        open_limits=[{"type": "dc", "max_open": rng.randint(1, 2)}],
    )


def brute_force(document):
    """Each of the three units is short, or takes any of the routes and timings."""
    instance = PROBLEM.read_instance(document)
    lead = {(row["origin"], row["destination"]): row.get("lead_time", 0) for row in document["lanes"]}
    journeys = [each for each in itertools.product("DE", "12", "12", "12") if each[1] <= each[2] <= each[3]]
    # A retailer keeps no stock, so a unit has to arrive when it is due.
    first, second = ([None, *(each for each in journeys if int(each[3]) + lead[each[0], "R"] == due)] for due in (1, 2))
    best = math.inf
    for journey, others in itertools.product(first, itertools.combinations_with_replacement(second, 2)):
        plan = {"production": [], "shipments": [], "shortages": []}
        for due, taken in zip("122", (journey, *others), strict=True):
            if taken is None:
                plan["shortages"].append(at("R", 1, due))
            else:
                dc, made, shipped, delivered = taken
                plan["production"].append(at("P", 1, made))
                plan["shipments"] += [ship("P", dc, 1, shipped), ship(dc, "R", 1, delivered)]
        evaluation = PROBLEM.evaluate(instance, PROBLEM.read_plan(instance, plan))
        if evaluation.feasible:
            best = min(best, evaluation.objective)
    return best


def assert_exact(result, optimum):
    if optimum == math.inf:
        assert result.outcome == "infeasible"
        assert result.diagnosis.causes
    else:
        assert (result.outcome, result.objective) == ("optimal", pytest.approx(optimum, rel=1e-5, abs=1e-5))


@pytest.mark.parametrize("seed", range(10))
def test_exact_methods_agree_with_brute_force(seed):
    instance = micro_network(seed)
    optimum = brute_force(instance)
    for method in ["mip", "auto"]:
        assert_exact(solve(instance, method), optimum)


@pytest.mark.parametrize("seed", SEEDS)
def test_exact_methods_agree_with_an_independent_model(seed):
    for method in ["mip", "auto"]:
        assert_exact(solve(random_network(seed), method), optimum_of_seed(seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_two_stage_methods_give_a_plan_whenever_there_is_one(seed):
    optimum = optimum_of_seed(seed)
    for method in ("hybrid_ga", "two_stage_mip"):
        result = solve(random_network(seed), method, max_generations=2)
        if optimum == math.inf:
            assert_exact(result, optimum)
        else:
            assert result.objective >= optimum - 1e-5 * (1 + optimum)

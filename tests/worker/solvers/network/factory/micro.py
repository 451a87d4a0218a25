"""Factories so small that the evaluator can score every plan that could be the best."""

import itertools
import math
import random

from tests.app.problems.network.builders import PROBLEM, at, line, offer, takes, uses, whole, workshop

PERIODS = "12"
MOST = 4
"""No run is larger: `max_inflow` says so."""


def micro_factory(seed):
    """Two products in whole units share a line for two periods. In half of the seeds 'a' is made of 'b'."""
    rng = random.Random(seed)

    def costs(*fields):
        return {field: rng.randint(0, 6) for field in fields}

    def lots():
        return rng.choice([{}, {"min_lot": 2}, {"min_lot": 3}, {"lot_multiple": 2}, {"min_lot": 3, "lot_multiple": 2}])

    family = rng.choice([{}, {"family": "both", "setup_time": 2}])
    return workshop(
        *(
            offer("P", id, makes=True, max_inflow=MOST, **lots(), **costs("unit_cost", "setup_cost", "holding_cost"))
            for id in "ab"
        ),
        products=whole("a", "b"),
        bill_of_materials=rng.choice([[], [uses("a", "b")]]),
        resources=[line(capacity=rng.randint(3, 6), max_overtime=rng.randint(0, 3), **costs("overtime_cost"))],
        resource_use=[takes(product=id, unit_time=1, setup_time=rng.randint(1, 2)) | family for id in "ab"],
        demand=[
            at("P", 2, "1", "a", shortage_cost=rng.choice([None, 25]), **costs("backlog_cost")),
            at("P", 1, "2", "a"),
            at("P", 1, "1", "b", shortage_cost=rng.choice([None, 25]), backlog_cost=rng.choice([None, 1, 4])),
        ],
    ) | {"periods": list(PERIODS)}


def brute_force(document):
    """Every size of every run, with every way to split the first period's demand into on time, late and short.

    Once the runs are whole numbers, what is left is a flow problem, so whole numbers are enough there too.
    """
    instance = PROBLEM.read_instance(document)
    runs = [(id, period) for id in "ab" for period in PERIODS]
    sizes = [_lot_sizes(next(row for row in document["site_products"] if row["product"] == id)) for id, _ in runs]
    splits = [_splits(row) for row in document["demand"] if row["period"] == "1"]
    best = math.inf
    for made in itertools.product(*sizes):
        if (
            not _covers_the_rest(document, dict(zip(runs, made, strict=True)))
            or _cost_of_runs(document, runs, made) >= best
        ):
            continue
        production = [at("P", size, period, id) for (id, period), size in zip(runs, made, strict=True)]
        for chosen in itertools.product(*splits):
            plan = {
                "production": production,
                "shortages": [short for short, _ in chosen],
                "late": [late for _, late in chosen if late["quantity"]],
            }
            evaluation = PROBLEM.evaluate(instance, PROBLEM.read_plan(instance, plan))
            if evaluation.feasible:
                best = min(best, evaluation.objective)
            # No split of the demand mends a line that is too full, or makes the runs any cheaper.
            overfull = any(violation.rule == "resource_capacity" for violation in evaluation.violations)
            if overfull or sum(evaluation.breakdown[kind] for kind in ("inflow", "setup", "overtime")) >= best:
                break
    return best


def _covers_the_rest(document, made):
    """Whether there is enough of each product, in all, for the demand that may not be short and for making 'a'."""
    total = {id: sum(made[id, period] for period in PERIODS) for id in "ab"}
    total["b"] -= total["a"] * len(document["bill_of_materials"])
    firm = [row for row in document["demand"] if row.get("shortage_cost") is None]
    return all(total[id] >= sum(row["quantity"] for row in firm if row["product"] == id) for id in "ab")


def _cost_of_runs(document, runs, made):
    terms = {row["product"]: row for row in document["site_products"]}
    sizes = zip(runs, made, strict=True)
    return sum(terms[id]["setup_cost"] + size * terms[id]["unit_cost"] for (id, _), size in sizes if size)


def _lot_sizes(row):
    return [0, *(size for size in range(row.get("min_lot", 1), MOST + 1) if size % row.get("lot_multiple", 1) == 0)]


def _splits(row):
    due, id = row["quantity"], row["product"]
    return [
        (at("P", short, "1", id), at("P", late, "1", id, served_period="2"))
        for short in range(1 + due * (row["shortage_cost"] is not None))
        for late in range(1 + (due - short) * (row["backlog_cost"] is not None))
    ]

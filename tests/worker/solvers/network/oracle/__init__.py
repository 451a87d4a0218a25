"""The rules of `network`, one by one, as a naive MIP that shares no code with the solvers or the evaluator."""

import math
from functools import cache
from typing import NamedTuple

from tests.worker.solvers.network.factory.samples import random_factory, random_freight
from tests.worker.solvers.network.oracle.big_m import most_of_each_product
from tests.worker.solvers.network.oracle.rules import Rules
from tests.worker.solvers.network.oracle.terms import Terms
from tests.worker.solvers.network.samples import random_network


class Optimum(NamedTuple):
    cost: float
    plan: dict | None


def best_plan(instance, *, headroom=2):
    """An optimal plan in the API's format and its cost, or infinity. `headroom` multiplies every big M."""
    terms = Terms(instance)
    rules = Rules(terms, {product: headroom * most for product, most in most_of_each_product(terms).items()})
    if (solution := rules.mip.solve()) is None:
        return Optimum(math.inf, None)
    plan = {
        table: [row | {"quantity": solution.of(quantity)} for row, quantity in rows if solution.of(quantity) > 1e-8]
        for table, rows in rules.plan.items()
    }
    return Optimum(solution.cost, plan)


def cost_of(instance, plan):
    """Infinity if the plan breaks a rule."""
    terms = Terms(instance)
    rules = Rules(terms, {product: 40 * most for product, most in most_of_each_product(terms).items()})
    for table, rows in rules.plan.items():
        given = {_ids(row): row["quantity"] for row in plan[table]}
        for row, quantity in rows:
            rules.mip.equal(quantity, given.pop(_ids(row), 0))
        if given:
            return math.inf
    return math.inf if (solution := rules.mip.solve()) is None else solution.cost


def _ids(row):
    return frozenset((field, id) for field, id in row.items() if field != "quantity")


def optimum(instance):
    return best_plan(instance).cost


@cache
def optimum_of_seed(seed):
    return optimum(random_network(seed))


@cache
def best_factory_plan(seed):
    return best_plan(random_factory(seed))


@cache
def best_freight_plan(seed):
    return best_plan(random_freight(seed))

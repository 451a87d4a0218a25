"""The pegging bound alone. In a run, HiGHS's proof would hide a wrong one, since no bound is shown above the plan."""

import pytest

from tests.app.problems.network.builders import at, lane, network, offer, site, uses, workshop
from tests.worker.solvers.network.factory.features import FEATURES
from tests.worker.solvers.network.factory.samples import has_whole_units, random_factory
from tests.worker.solvers.network.oracle import best_factory_plan, optimum
from tests.worker.solvers.network.samples import model_of
from worker.solvers.network.bounds.pegging.with_shares import PeggingRelaxation

EVERY_PERIOD = [at("P", 10, period) for period in "123"]
LINE = {"resource": "line", "site": "P", "product": "a", "unit_time": 1}
TIGHT = {
    "set-ups on two levels": workshop(
        offer("P", setup_cost=15, holding_cost=2),
        offer("P", "b", setup_cost=40, holding_cost=0.5),
        bill_of_materials=[uses("a", "b", 2), uses("b", "m", 0)],
        demand=EVERY_PERIOD,
    ),
    "one set-up for two recipes": workshop(
        offer("P", setup_cost=50, holding_cost=9),
        resources=[{"id": "line", "unit_cost": 1}],
        resource_use=[LINE | {"recipe": "one"}, LINE | {"recipe": "other"}],
        demand=EVERY_PERIOD,
    ),
    "overtime against holding": workshop(
        offer("P", holding_cost=1),
        resources=[{"id": "line", "capacity": 8, "max_overtime": 5, "overtime_cost": 4}],
        resource_use=[LINE],
        demand=[at("P", 27, "3")],
    ),
    "a safety stock that is a target": workshop(
        offer("P", setup_cost=12, unit_cost=1, holding_cost=1, safety_stock=5, safety_stock_cost=4), demand=EVERY_PERIOD
    ),
    "late delivery": workshop(offer("P", setup_cost=30, holding_cost=3), demand=EVERY_PERIOD, backlog_cost=1),
    "a cycle of lanes": network(
        sites=[site("E", type="dc")],
        site_products=[
            offer("P", setup_cost=25, holding_cost=1),
            offer("D", holding_cost=1),
            offer("E", holding_cost=1),
        ],
        lanes=[lane("D", "E", unit_cost=0.5), lane("E", "D", unit_cost=0.5)],
        demand=[at("E", 10, period) for period in "123"],
    ),
}


def bound(instance, sweeps=150):
    relaxation = PeggingRelaxation(model_of(instance))
    for _ in range(sweeps):
        relaxation.improve()
    return relaxation.bound


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_is_never_above_the_optimum(seed):
    scale, units = [(1, 1), (1e4, 1), (1, 1e4), (1e-2, 1e3)][seed % 4]
    instance = random_factory(seed, scale=scale, units=1 if has_whole_units(random_factory(seed)) else units)
    assert bound(instance) <= scale * (best_factory_plan(seed).cost * (1 + 1e-7) + 1e-7)


@pytest.mark.parametrize("feature", [name for name, (case, _) in FEATURES.items() if not model_of(case).tiered])
def test_the_bound_holds_for_each_feature(feature):
    instance, cost = FEATURES[feature]
    assert bound(instance) <= cost + 1e-6


@pytest.mark.parametrize("case", TIGHT)
def test_the_bound_is_tight_where_the_relaxation_is(case):
    best = optimum(TIGHT[case])
    assert 0.98 * best <= bound(TIGHT[case], 600) <= best + 1e-6

import numpy as np
import pytest

from app.problems.schedule.problem import ScheduleProblem
from tests.worker.solvers.harness import solve
from tests.worker.solvers.schedule.shops import OBJECTIVES, recipe, shop
from worker.solvers.budget import Budget
from worker.solvers.schedule.identical.auto.breeding import fill
from worker.solvers.schedule.identical.exact.subsets import solve_by_subsets
from worker.solvers.schedule.identical.pricing.floors import priced_floor
from worker.solvers.schedule.identical.pricing.grid import Grid
from worker.solvers.schedule.identical.pricing.market import Market
from worker.solvers.schedule.identical.pricing.relaxation import Relaxation
from worker.solvers.schedule.identical.steps import Steps
from worker.solvers.schedule.identical.tables import Shop


def awkward_shop(seed):
    """With orders of less than a grain, fractions, forbidden changeovers, and few machines to spare."""
    rng = np.random.default_rng(seed)
    orders, machines = rng.integers(4, 11), int(rng.integers(2, 5))
    scale, digits, longest = rng.choice([1, 1e-3, 0.1, 60, 1e7]), rng.choice([0, 0, 3]), rng.choice([0, 5, 60])
    processing = rng.uniform(1, 100, orders).round(digits) * rng.choice([1, 1, 1, rng.choice([1, 1e-3])], orders)
    setups = (rng.uniform(0, longest, (orders + 1, orders)).round(digits) * scale).tolist()
    matrix = [[None if rng.random() < 0.15 else time for time in row] for row in setups[1:]]
    available = round(max(processing.sum() / machines * rng.uniform(1, 1.5), processing.max()) + longest) * scale
    instance = shop((processing * scale).tolist(), setups[0], matrix, machines, float(available), OBJECTIVES[seed % 3])
    return Steps.of(Shop.of(ScheduleProblem().read_instance(instance)))


def test_prices_good_or_random_prove_nothing_false():
    budget, tight = Budget.of(600), 0
    for seed in range(60):
        steps, rng = awkward_shop(seed), np.random.default_rng(seed)
        best = solve_by_subsets(steps, budget)
        relaxation = Relaxation(steps, best.plan or fill(steps.passable(), steps.machines))
        if not (best.plan and relaxation.is_worthwhile):
            continue
        prices = steps.shop.processing * rng.normal(1, 1, steps.orders)
        market = Market(Grid.of(steps.time[:, :-1], steps.limit, relaxed=True), prices, relaxation.machines, rng)
        floors = [priced_floor(steps, market, market.offers(budget, every_arc=True))]
        floors += relaxation.floors(steps.work / steps.machines, rng, budget)
        assert max(floor.cost for floor in floors) <= best.bound * (1 + 1e-12), seed
        assert max(floor.machines for floor in floors) <= len(best.plan), seed
        tight += max(floor.cost for floor in floors) >= 0.99 * best.bound
    assert tight >= 15


@pytest.mark.parametrize(("objective", "gap"), [("free_time", 0.05), ("makespan", 0.05), ("total_setup", 0.15)])
def test_plan_and_bound_end_close_together(objective, gap):
    assert solve(recipe(100, objective=objective), max_generations=18, gap=gap).gap <= gap


def test_prices_prove_that_orders_cannot_be_packed():
    result = solve(shop([6] * 70, [0] * 70, [[0] * 70] * 70, 69, 10), max_generations=2)
    assert (result.outcome, result.diagnosis.causes[0].amount) == ("infeasible", 70)

import math
import tracemalloc

import numpy as np
import pytest

from benchmarks.generators.shop import generate
from tests.worker.solvers.harness import Recorder, evaluate, solve
from tests.worker.solvers.schedule.shop.small_shops import PROBLEM, small_shop
from tests.worker.solvers.schedule.shop.test_against_brute_force import SEEDS, close_to, exact_cost
from worker.solvers.budget import Budget
from worker.solvers.schedule.shop.model.building import build
from worker.solvers.schedule.shop.model.schedules import in_routing_order, timed
from worker.solvers.schedule.shop.search.annealing.annealer import Annealing, Climate
from worker.solvers.schedule.shop.search.annealing.workspace import Traits
from worker.solvers.schedule.shop.search.breeding import crossover
from worker.solvers.schedule.shop.search.first_schedules import by_lists, by_urgencies
from worker.solvers.schedule.shop.search.tabu.run import TabuSearch, suits_tabu_search

ENDLESS = Budget.of(math.inf)


def shop_of(document):
    return build(PROBLEM.read_instance(document)).shop


def is_sound(shop, schedule):
    place = np.argsort(schedule.sequence)
    return (
        sorted(schedule.sequence) == list(range(shop.orders))
        and np.isfinite(shop.duration[np.arange(shop.orders), schedule.machine]).all()
        and all((place[shop.awaited_by(order)] < place[order]).all() for order in range(shop.orders))
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_every_rule_and_child_places_each_order_once_after_its_predecessors(seed):
    shop = shop_of(small_shop(seed, orders=12))
    firsts = [*by_lists(shop), *by_urgencies(shop)]
    child = crossover(shop, firsts[0], firsts[-1], np.random.default_rng(seed))
    assert all(is_sound(shop, schedule) for schedule in [*firsts, child])


@pytest.mark.parametrize("seed", SEEDS)
def test_times_kept_move_by_move_equal_those_worked_out_afresh(seed):
    shop, rng = shop_of(small_shop(seed, orders=14)), np.random.default_rng(seed)
    first = next(by_lists(shop))
    annealing = Annealing(Traits(shop, rng), first, first, 20_000, Climate(heat=3), rng)
    for _ in range(4):
        annealing.advance(3000, ENDLESS, None)
        walk = annealing._walk
        afresh = timed(shop, in_routing_order(shop, walk.key), walk.machine)
        assert is_sound(shop, afresh)
        assert walk.end.tolist() == afresh.end.tolist() and walk.load.tolist() == afresh.load.tolist()
    assert annealing.best is None or annealing.best.rank.feasible


@pytest.mark.parametrize("downtime", [[], [{"start": 20, "end": 30}]])
def test_no_move_puts_a_step_of_a_routing_on_a_machine_that_cannot_run_it(downtime):
    rng, steps = np.random.default_rng(0), [(job, step) for job in range(6) for step in range(12)]
    orders = [{"id": f"{job}.{step}", "after": [f"{job}.{step - 1}"] if step else []} for job, step in steps]
    times = [
        {"order": order["id"], "machine": int(machine) + 1, "time": int(rng.integers(1, 9))}
        for order in orders
        for machine in rng.choice(8, 3, replace=False)
    ]
    shop = shop_of(
        {"kind": "schedule", "machines": 8, "orders": orders, "processing_times": times, "downtime": downtime}
    )
    first = next(by_lists(shop))
    annealing = Annealing(Traits(shop, rng), first, first, 50_000, Climate(heat=3), rng)
    annealing.advance(1, ENDLESS, None)
    for _ in range(3000):
        annealing._round(10)
        assert np.isfinite(annealing._walk.end).all()


def test_annealing_alone_mostly_finds_the_optimum_of_small_shops():
    found = []
    for seed in range(40):
        shop, rng = shop_of(small_shop(seed, orders=6, pinned=False)), np.random.default_rng(seed)
        if (optimum := exact_cost(shop, nodes=10_000)) < math.inf:
            first = min(by_lists(shop), key=lambda schedule: schedule.rank)
            runs = [Annealing(Traits(shop, rng), first, first, 12_000, Climate().varied(rng), rng) for _ in range(2)]
            for run in runs:
                run.advance(12_000, ENDLESS, None)
            found.append(any(run.best and run.best.rank.cost == close_to(optimum) for run in runs))
    assert len(found) > 20 and np.mean(found) >= 0.9


def test_tabu_search_keeps_its_makespan_right_and_mostly_finds_the_optimum():
    found = []
    for seed in range(30):
        document = small_shop(seed, orders=7, after=True, deadline=False, downtime=False, shifts=False, pinned=False)
        shop = shop_of(document | {"objective": "makespan", "available_time": None})
        if suits_tabu_search(shop) and (optimum := exact_cost(shop, nodes=10_000)) < math.inf:
            search = TabuSearch(shop, next(by_lists(shop)), 4000, np.random.default_rng(seed))
            search.advance(4000, ENDLESS, None)
            assert is_sound(shop, search.best)
            assert not search.best.rank.feasible or search.best.rank.cost == close_to(search._record)
            found.append(search.best.rank.feasible and search.best.rank.cost == close_to(optimum))
    assert len(found) > 15 and np.mean(found) >= 0.8


@pytest.mark.parametrize("family", ["families", "routings"])
def test_a_run_streams_gains_on_the_rules_and_repeats_whatever_limit_does_not_bind(family):
    document, recorder = generate(family, "48", 1), Recorder()
    shop, options = shop_of(document), {"max_generations": 4, "threads": 2, "alternatives": 2}
    result = solve(document, listener=recorder, **options)
    assert result.bound <= result.objective < min(each.rank.cost for each in [*by_lists(shop), *by_urgencies(shop)])
    assert len(recorder.generations) == 4 and len(result.alternatives) == 2
    assert solve(document | {"available_time": 1e12}, **options).plan == result.plan


@pytest.mark.parametrize("family", ["families", "routings"])
def test_a_start_is_kept_and_one_with_a_cancelled_and_a_new_order_is_repaired(family):
    document = generate(family, "48", 2)
    known = solve(document, max_generations=4)
    assert solve(document, starts=[known.plan], time_limit=1e-3).objective <= known.objective

    last = document["orders"][-1]["id"]
    renamed = [
        {"id": row["id"], "orders": ["cancelled" if name == last else name for name in row["orders"]]}
        for row in known.plan["machines"]
    ]
    result = solve(document, starts=[{"machines": renamed}], max_generations=1)
    assert evaluate(document, result.plan).feasible
    assert [last in result.warnings[0].message, result.warnings[1].value] == [True, "cancelled"]


def test_many_orders_with_families_get_no_matrix_of_all_pairs():
    families = generate("families", "4000", 1)
    orders = [{name: order[name] for name in ("id", "family", "processing_time")} for order in families["orders"]]
    plain = {"kind": "schedule", "machines": 50, "orders": orders, "setups": families["setups"]}
    tracemalloc.start()
    try:
        result = solve(plain | {"objective": "total_setup", "available_time": 12_000}, time_limit=1e-3)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 8 * len(orders) ** 2 / 2
    assert (result.outcome, result.objective) == ("optimal", 0)

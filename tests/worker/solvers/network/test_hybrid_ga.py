import numpy as np
import pytest

from tests.app.problems.network.builders import PROBLEM, at, network, offer
from tests.worker.solvers.harness import Recorder, solve
from tests.worker.solvers.network.samples import model_of
from worker.solvers.network.methods.hybrid_ga.chromosome import Encoding
from worker.solvers.network.methods.hybrid_ga.operators import crossover, mutate, silver_meal
from worker.solvers.network.model.flows import ArcKind

DEMAND = [30, 50, 80, 20, 90, 30, 20, 30]


def figure_2(**costs):
    periods = list("12345678")
    demand = [at("R", quantity, period) for quantity, period in zip(DEMAND, periods, strict=True)]
    offers = [offer("P", **{"holding_cost": 1, **costs}), offer("D", **{"holding_cost": 1, **costs})]
    return network(periods=periods, site_products=offers, demand=demand)


def decoded(downstream, upstream):
    encoding = Encoding(model_of(figure_2()), np.random.default_rng(0))
    rows = {ArcKind.RECEIVE: downstream, ArcKind.MAKE: upstream}
    encoding.decode(np.array([[bit == "1" for bit in rows[kind]] for kind in encoding.kind]))
    return encoding


def lots(encoding, kind):
    return encoding.router.flow()[encoding.model.arcs["kind"] == kind].tolist()


def test_figure_2_first_chromosome():
    encoding = decoded("10010100", "10000100")
    assert lots(encoding, ArcKind.RECEIVE) == [160, 0, 0, 110, 0, 80, 0, 0]
    assert lots(encoding, ArcKind.MAKE) == [270, 0, 0, 0, 0, 80, 0, 0]


def test_figure_2_one_bit_changes_the_meaning_of_three_others():
    encoding = decoded("10010000", "10000100")
    assert lots(encoding, ArcKind.RECEIVE) == [160, 0, 0, 190, 0, 0, 0, 0]
    assert lots(encoding, ArcKind.MAKE) == [350, 0, 0, 0, 0, 0, 0, 0]


def test_a_dcs_lots_are_the_plants_requirements():
    encoding = decoded("10010100", "10000100")
    needs = dict(zip(encoding.kind, encoding.requirements().tolist(), strict=True))
    assert needs == {ArcKind.RECEIVE: DEMAND, ArcKind.MAKE: [160, 0, 0, 110, 0, 80, 0, 0]}


def test_an_infeasible_chromosome_is_regenerated():
    individual = decoded("00010100", "00010000").individual()
    assert individual.feasible
    assert individual.bits[:, 0].all()


def test_silver_meal_ends_a_lot_when_its_cost_per_period_rises():
    # From period 1: 100, 75, 103. From 3: 100, 60, 100. From 5: 100, 65, 57, 65.
    bits = np.ones(8, dtype=bool)
    silver_meal(np.array(DEMAND, dtype=float), np.full(8, 100.0), np.ones(8), bits)
    assert np.flatnonzero(bits).tolist() == [0, 2, 4, 7]


def test_crossover_cuts_every_site_alike():
    rng, product = np.random.default_rng(0), np.array([0, 1, 0, 1])
    children = [crossover(np.zeros((4, 6), bool), np.ones((4, 6), bool), product, rng) for _ in range(30)]
    assert all((child[:2] == child[2:]).all() for child in children)
    assert len({child.tobytes() for child in children}) > 10


def test_mutation_fades_as_the_run_goes_on():
    rng, bits = np.random.default_rng(0), np.zeros((100, 100), dtype=bool)
    flipped = [mutate(bits, 0.2, progress, 2, rng).mean() for progress in (0, 0.5, 1)]
    assert flipped == pytest.approx([0.2, 0.05, 0], abs=0.01)


def test_every_generation_is_published_stage_by_stage_and_the_elite_survives():
    listener = Recorder()
    result = solve(figure_2(setup_cost=100), "hybrid_ga", max_generations=6, listener=listener)
    stages = ["distribution", "production"]
    assert [(event.stage, event.generation) for event in listener.generations] == [
        (stage, number) for stage in stages for number in range(1, 7)
    ]
    for stage in stages:
        bests = [event.best for event in listener.generations if event.stage == stage]
        assert bests == sorted(bests, reverse=True)
    assert result.stop_reason == "max_generations"
    assert sum(stage.objective for stage in result.stages) == pytest.approx(result.objective)


def test_reaches_the_two_stage_optimum_of_a_lot_sizing_problem():
    instance = figure_2(setup_cost=110)
    assert solve(instance, "hybrid_ga", max_generations=10).objective == solve(instance, "two_stage_mip").objective


def test_a_seed_and_a_generation_limit_repeat_the_plan():
    first, again, other = (solve(PROBLEM.example(), "hybrid_ga", max_generations=3, seed=seed) for seed in (1, 1, 2))
    assert first.plan == again.plan != other.plan

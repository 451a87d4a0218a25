"""The compiled search alone, without HiGHS to make up for it."""

import math

import numpy as np
import pytest

from tests.app.problems.network.builders import at, offer, uses, workshop
from tests.worker.solvers.network.factory.samples import random_factory
from tests.worker.solvers.network.oracle import best_factory_plan
from tests.worker.solvers.network.samples import model_of
from worker.solvers.budget import Budget
from worker.solvers.highs import optimise
from worker.solvers.network.model.flows import NONE, ArcKind
from worker.solvers.network.model.parts import part_of
from worker.solvers.network.programs.formulation import flow_program
from worker.solvers.network.search.factory.breeding import FactoryBreeder
from worker.solvers.network.search.factory.first_plan import feasible_flow
from worker.solvers.network.search.factory.neighbourhoods import Neighbourhoods
from worker.solvers.network.search.lot_sizing.sizer import LotSizer
from worker.solvers.network.search.mrp.planning import plan_requirements
from worker.solvers.network.search.partition_crossover import differences

FOREVER = Budget.of(math.inf)


@pytest.fixture(scope="module")
def samples():
    """Those that have a plan, each with its model, a first flow and its optimum."""
    found = []
    for seed in range(30):
        model, best = model_of(random_factory(seed)), best_factory_plan(seed).cost
        if best < math.inf and not model.tiered:
            found.append((model, feasible_flow(model, None, np.random.default_rng(seed), FOREVER), best))
    return found


def heated(model, flow, seed, *, stepping=True):
    sizer = LotSizer(model, np.random.default_rng(seed))
    sizer.start_from(flow, FOREVER, stepping=stepping)
    sizer.anneal(0.05 * model.cost(flow), 300_000)
    return sizer


def test_requirements_planning_nets_stock_offsets_lead_times_and_rounds_up_to_lots():
    model = model_of(
        workshop(
            offer("P", lead_time=1, min_lot=12, initial_stock=4, holding_cost=1),
            offer("P", "b", lot_multiple=10, initial_stock=3, holding_cost=1),
            bill_of_materials=[uses("a", "b", 2), uses("b", "m", 0)],
            demand=[at("P", 4, "1"), at("P", 10, "3")],
        )
    )
    flow = plan_requirements(model)
    runs = (model.arcs["kind"] == ArcKind.MAKE) & (flow > 0)
    assert model.feasible(flow)
    assert dict(zip(model.arcs[["product", "period"]][runs].tolist(), flow[runs], strict=True)) == {
        (0, 1): 12,
        (1, 1): 30,
    }


def test_requirements_planning_makes_early_what_a_line_has_no_time_for():
    use = {"resource": "line", "site": "P", "product": "a", "unit_time": 1, "setup_time": 2}
    instance = workshop(resources=[{"id": "line", "capacity": 10}], resource_use=[use], demand=[at("P", 20, "3")])
    model = model_of(instance)
    assert plan_requirements(model)[model.arcs["kind"] == ArcKind.MAKE].tolist() == [4, 8, 8]


def test_a_first_plan_is_found_nearly_always(samples):
    assert sum(model.feasible(flow) for model, flow, _ in samples) >= len(samples) - 1 >= 15


def test_annealing_finds_nearly_every_optimum_and_passes_none(samples):
    exact = 0
    for model, flow, best in samples:
        breeder = FactoryBreeder(Neighbourhoods(model), np.random.default_rng(0), 1)
        found = breeder.anneal_whole(flow, 1, 1, None, FOREVER)
        cost = math.inf if found is None else model.cost(found)
        assert cost >= best - 1e-6 * (1 + best)
        exact += cost <= best + 1e-4 * (1 + best)
    assert exact >= 0.85 * len(samples)


def test_after_many_moves_kept_and_undone_the_quantities_are_the_best_for_the_gates(samples):
    checked = 0
    for model, flow, _ in samples:
        sizer = heated(model, flow, 1, stepping=False)
        if sizer.sound and sizer.moves > 100:
            arcs = np.flatnonzero(model.passable(sizer.open_gates) & (sizer.sizing.arcs["ceiling"] > 0))
            program, _ = flow_program(model, arcs, opened=sizer.open_gates)
            program.lower[:] = (model.lots["least"] * (model.lot_gate != NONE))[arcs]
            program.upper[:] = (sizer.sizing.arcs["ceiling"] * sizer.unit)[arcs]
            best = optimise(program, Budget.of(60)).objective + model.gates["cost"] @ sizer.open_gates
            assert sizer.cost == pytest.approx(best, rel=1e-4, abs=1e-3)
            checked += 1
    assert checked >= 10


def test_a_change_within_a_part_is_the_same_change_in_the_whole(samples):
    changed, rng = 0, np.random.default_rng(0)
    for model, flow, _ in samples:
        for _ in range(3 * model.feasible(flow)):
            part = part_of(model, flow, rng.random(len(flow)) < 0.85)
            assert part.model.feasible(flow[part.arcs])
            own = heated(part.model, flow[part.arcs], 2).flow()
            if part.model.feasible(own):
                whole = part.within(flow, own)
                assert model.feasible(whole)
                assert model.cost(whole) == pytest.approx(part.model.cost(own))
                changed += not np.allclose(whole, flow)
    assert changed >= 10


def test_any_mixture_of_the_parts_of_two_flows_is_feasible_and_saves_what_they_say(samples):
    mixed, rng = 0, np.random.default_rng(0)
    for model, flow, _ in samples:
        one, other = (heated(model, flow, seed).flow() for seed in (3, 4))
        if model.feasible(one) and model.feasible(other):
            parts = differences(model, one, other)
            for _ in range(5):
                chosen = rng.random(len(parts.saving)) < 0.5
                mixture = parts.taking(chosen)
                assert model.feasible(mixture)
                assert model.cost(mixture) == pytest.approx(model.cost(one) - parts.saving[chosen].sum())
            mixed += len(np.unique(parts.part)) > 1
    assert mixed >= 3

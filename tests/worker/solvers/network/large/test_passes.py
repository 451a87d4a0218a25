"""The means for a very large factory, on small ones."""

import math

import numpy as np
import pytest

from benchmarks.generators.network import generate
from tests.worker.solvers.harness import Recorder, solve
from tests.worker.solvers.network.factory.samples import random_factory, random_freight
from tests.worker.solvers.network.samples import model_of
from worker.solvers.budget import Budget
from worker.solvers.network.methods.auto import large_factory
from worker.solvers.network.model.flows import ArcKind
from worker.solvers.network.model.parts import Ledger
from worker.solvers.network.search.factory import passes
from worker.solvers.network.search.factory.first_plan import feasible_flow
from worker.solvers.network.search.lot_sizing.sizer import LotSizer

FOREVER = Budget.of(math.inf)


def annealed(part, flow, rng):
    sizer = LotSizer(part.model, rng)
    sizer.start_from(flow, FOREVER, stepping=True)
    sizer.anneal(0, 100_000)
    found = sizer.best_flow()
    return found if found is not None and part.model.feasible(found) else flow


def test_parts_that_were_taken_out_together_leave_a_feasible_flow_at_the_ledgers_cost():
    accepted = refused = 0
    for seed in range(40):
        model, rng = model_of((random_factory, random_freight)[seed % 2](seed)), np.random.default_rng(seed)
        if model.tiered or not model.feasible(first := feasible_flow(model, None, rng, FOREVER)):
            continue
        ledger, goods = Ledger(model, first), np.flatnonzero(~model.gives_room)
        parts = [ledger.part(goods[rng.random(len(goods)) < 0.9]) for _ in range(3)]
        for part in parts:
            assert part.model.cost(first[part.arcs]) == pytest.approx(model.cost(first))
            new = annealed(part, first[part.arcs], rng)
            changed = ledger.change(part.arcs, first[part.arcs], new)
            accepted, refused = accepted + changed, refused + (not changed and (new != first[part.arcs]).any())
            assert model.feasible(ledger.flow), seed
            assert ledger.cost == pytest.approx(model.cost(ledger.flow))
    assert min(accepted, refused) >= 5


def test_a_pass_takes_every_product_once():
    model, rng = model_of(generate("factory", "m", 1)), np.random.default_rng(0)
    search = passes.Passes(model, first := feasible_flow(model, None, rng, FOREVER), rng)
    while search.visited < search.decisions:
        search.improve(1, rng, FOREVER)
    assert search.visited == search.decisions
    assert model.feasible(search.ledger.flow)
    assert search.ledger.cost < 0.97 * model.cost(first)
    assert search.ledger.flow[model.arcs["kind"] == ArcKind.MAKE].any()


@pytest.mark.parametrize("options", [{"max_generations": 25}, {"time_limit": 2, "threads": 2}], ids=str)
def test_auto_improves_a_large_factory_in_passes_and_bounds_it(monkeypatch, options):
    monkeypatch.setattr(large_factory, "LARGE_ARCS", 0)
    monkeypatch.setattr(passes, "PART_DECISIONS", 60)
    recorder = Recorder()
    result = solve(generate("factory", "m", 1), listener=recorder, **options)
    assert 0 < result.bound < result.objective < recorder.generations[0].best
    assert len(recorder.generations) <= options.get("max_generations", math.inf)


def test_a_large_network_with_freight_starts_from_the_relaxations_sites(monkeypatch):
    monkeypatch.setattr(large_factory, "LARGE_ARCS_WITH_SITES", 0)
    recorder = Recorder()
    result = solve(generate("freight", "s", 1), listener=recorder, max_generations=2)
    assert result.bound < result.objective < recorder.generations[0].best

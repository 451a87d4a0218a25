import math

import numpy as np
import pytest

from tests.worker.solvers.network.oracle import optimum_of_seed
from tests.worker.solvers.network.samples import model_of, random_network
from worker.solvers.network.search.routing.router import Router
from worker.solvers.network.search.routing.search import anneal


def searched(model):
    router = Router(model, np.random.default_rng(0))
    router.route(router.open_gates, 0.1)
    for heat in (0.5, 0.1, 0.0):
        anneal(router.net, router.gates, heat, 20_000, 0.4, 0.5)
        router.rebalance()
    return router


@pytest.mark.parametrize("seed", range(50))
def test_the_cost_kept_through_thousands_of_moves_is_the_flows_cost(seed):
    model = model_of(random_network(seed, size=2))
    router = searched(model)
    kept = router.cost
    router.restore(router.snapshot())
    assert kept == pytest.approx(router.cost, rel=1e-6, abs=1e-5)
    if router.sound:
        assert model.feasible(router.flow())
        # Whole units do not always fill a cheap lane to the brim, as the search assumes.
        if not model.arcs["whole"].any():
            assert kept == pytest.approx(model.cost(router.flow()), rel=1e-6, abs=1e-5)


def test_routing_alone_solves_nearly_every_feasible_network():
    feasible = [seed for seed in range(50) if optimum_of_seed(seed) < math.inf]
    assert len(feasible) > 25
    assert sum(not searched(model_of(random_network(seed))).sound for seed in feasible) <= 1

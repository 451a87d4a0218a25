import numpy as np
import pytest

from tests.worker.solvers.network.features import FEATURES
from tests.worker.solvers.network.oracle import optimum_of_seed
from tests.worker.solvers.network.samples import model_of, random_network
from worker.solvers.network.bounds.tiered.relaxation import Relaxation
from worker.solvers.network.search.routing.router import Router


def bound(instance):
    relaxation = Relaxation(Router(model_of(instance), np.random.default_rng(0)))
    while relaxation.sweeps < 300 and not relaxation.converged:
        relaxation.improve()
    return relaxation.bound


@pytest.mark.parametrize("seed", range(80))
def test_the_bound_is_never_above_the_optimum(seed):
    assert bound(random_network(seed)) <= optimum_of_seed(seed) * (1 + 1e-7) + 1e-7


@pytest.mark.parametrize("feature", FEATURES)
def test_the_bound_holds_for_each_feature(feature):
    instance, optimum = FEATURES[feature]
    assert bound(instance) <= optimum + 1e-7


@pytest.mark.parametrize(
    "feature", ["set-up against holding", "fixed costs", "open limit", "inflow capacity", "initial stock", "materials"]
)
def test_the_bound_is_tight_where_the_relaxation_is(feature):
    instance, optimum = FEATURES[feature]
    assert bound(instance) == pytest.approx(optimum, rel=0.01)

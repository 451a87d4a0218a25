import numpy as np
import pytest

from app.problems.network.methods import IntegratedGaParameters
from benchmarks.generators.network import generate
from tests.worker.solvers.network.integrated_ga.chains import encoded, stream
from worker.solvers.network.methods.integrated_ga import evolution
from worker.solvers.network.methods.integrated_ga.breeding import (
    Population,
    Rules,
    Scratch,
    breed,
    keep_elite,
    populate,
)
from worker.solvers.network.methods.integrated_ga.chain import ORDERS, PLANTS, RUNS
from worker.solvers.network.methods.integrated_ga.decoding import decode
from worker.solvers.network.methods.integrated_ga.evolution import Evolution, rules_of


@pytest.fixture(scope="module")
def chain():
    return encoded(generate("sourcing", "s", 1))[1].chain


def bred(chain, rules):
    parents, children = (Population.of(chain, rules.population_size) for _ in range(2))
    populate(chain, parents, scratch := Scratch.of(chain, stream()))
    breed(chain, rules, parents, parents.costs.argsort(), children, scratch)
    assert [decode(chain, genes, scratch.lots) for genes in children.genes] == children.costs.tolist()
    return parents, children


def test_first_population_starts_with_a_lot_and_names_only_plants_that_offer_the_product():
    instance = generate("sourcing", "s", 1)
    instance["site_products"] = [row for row in instance["site_products"] if row["site"] != "Plant2"]
    parents, _ = bred(encoded(instance)[1].chain, Rules(20, 5, 2, 0.9, 0.1))

    assert parents.genes[:, [ORDERS, RUNS], ::5].all()
    assert set(parents.genes[:, PLANTS].ravel()) == {0, 2, 3}


def test_fathers_come_from_the_seed_range(chain):
    parents, children = bred(chain, Rules(100, 3, 0, 0.0, 0.0))
    assert set(children.costs) == set(np.sort(parents.costs)[:3])


def test_crossover_keeps_the_better_child(chain):
    parents, children = bred(chain, Rules(20, 1, 0, 1.0, 0.0))
    father, lots = parents.genes[parents.costs.argmin()], Scratch.of(chain, stream()).lots
    for child, cost in zip(children.genes, children.costs, strict=True):
        his = (child == father).all(axis=0)
        mother = next(genes for genes in parents.genes if (genes == child)[:, ~his].all())
        assert his.all() or cost <= decode(chain, np.ascontiguousarray(np.where(his, mother, father)), lots)
    assert len(set(children.costs)) > 10


def test_the_elite_replace_the_worst_children(chain):
    parents, children = bred(chain, Rules(20, 5, 3, 0.9, 0.5))
    expected = sorted([*np.sort(children.costs)[:-3], *np.sort(parents.costs)[:3]])
    keep_elite(parents, parents.costs.argsort()[:3], children)
    assert sorted(children.costs) == expected


@pytest.mark.parametrize(("length", "patience", "restarts"), [(60, 60, False), (30, 60, True), (60, 3, True)])
def test_a_run_ends_at_its_length_or_when_it_stalls(chain, length, patience, restarts):
    search, bests = Evolution(chain.only(0), Rules(30, 9, 3, 0.9, 0.1), stream(), length, patience), []
    search.start([])
    for _ in range(59):
        search.advance()
        bests.append(search.population.costs.min())
    assert (np.diff(bests) > 0).any() == restarts


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, (1000, 300, 100, 0.9, 0.1)),
        ({"population_size": 50}, (50, 15, 5, 0.9, 0.1)),
        ({"population_size": 50, "seed_range": 80, "elite_size": 20}, (50, 50, 20, 0.9, 0.1)),
    ],
)
def test_rules_follow_the_population(chain, given, expected):
    assert rules_of(IntegratedGaParameters(**given), chain) == expected


def test_a_population_too_large_for_memory_shrinks(chain, monkeypatch):
    monkeypatch.setattr(evolution, "MOST_GENES", 400 * 100)
    assert rules_of(IntegratedGaParameters(), chain)[:3] == (100, 30, 10)

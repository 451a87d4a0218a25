"""The worked examples of Park, Choi and Kang: two DCs, plants, suppliers and products over five periods."""

import numpy as np
import pytest

from benchmarks.generators.drawing import demand_rows
from benchmarks.generators.network import generate
from tests.app.problems.network.builders import lane, offer, site, uses
from tests.worker.solvers.harness import evaluate
from tests.worker.solvers.network.integrated_ga.chains import encoded, stream
from worker.solvers.network.methods.integrated_ga.chain import GENE, PLANTS, SUPPLIERS, Lots
from worker.solvers.network.methods.integrated_ga.decoding import decode
from worker.solvers.network.methods.integrated_ga.operators import crossover, mutate
from worker.solvers.network.model.plans import plan_of

DEMAND = [120, 130, 100, 100, 80, 60, 50, 50, 80, 50, 200, 180, 180, 200, 150, 30, 50, 40, 40, 40]


def digits(row):
    return [int(digit) for digit in row.replace(" ", "")]


def chromosome(*rows):
    """The paper numbers sites from 1."""
    genes = np.array([digits(row) for row in rows], GENE)
    genes[[PLANTS, SUPPLIERS]] -= 1
    return genes


FIGURE_1 = chromosome(
    "11010 10111 11001 10101", "11212 21221 21121 22111", "11010 11000 10010 10010", "12122 11212 22112 12211"
)
PARENT_1 = chromosome(
    "11010 10111 11001 10101", "11212 21221 21121 22111", "11010 00100 10000 10010", "12122 11212 22112 12211"
)
PARENT_2 = chromosome(
    "10100 11011 10101 11101", "21121 21112 11221 12212", "10000 10011 10100 10001", "21221 21212 12122 11221"
)


def figure_network():
    suppliers, plants, dcs, periods = ["S1", "S2"], ["P1", "P2"], ["D1", "D2"], list("12345")
    types = {"supplier": suppliers, "plant": plants, "dc": dcs}
    return {
        "kind": "network",
        "periods": periods,
        "products": [{"id": id} for id in "abmn"],
        "sites": [site(id, type=type) for type, ids in types.items() for id in ids],
        "bill_of_materials": [uses("a", "m"), uses("b", "n")],
        "site_products": [
            *(offer(id, material, unit_cost=20 + int(id[1])) for id in suppliers for material in "mn"),
            *(offer(id, product, setup_cost=100, holding_cost=5) for id in plants + dcs for product in "ab"),
        ],
        "lanes": [
            lane(origin, destination, unit_cost=3 * int(origin[1]) + int(destination[1]))
            for origins, destinations in ((suppliers, plants), (plants, dcs))
            for origin in origins
            for destination in destinations
        ],
        "demand": demand_rows(np.reshape(DEMAND, (2, 2, 5)), dcs, ["a", "b"], periods),
    }


def test_figure_2_lots():
    chain = encoded(figure_network())[1].chain
    decode(chain, FIGURE_1, lots := Lots.of(chain))

    assert lots.ordered.reshape(4, 5).tolist() == [
        [120, 230, 0, 180, 0],
        [110, 0, 50, 80, 50],
        [200, 560, 0, 0, 150],
        [80, 0, 80, 0, 40],
    ]
    assert lots.made.reshape(4, 5).tolist() == [
        [120, 790, 0, 330, 0],
        [0, 170, 0, 0, 0],
        [200, 0, 0, 0, 0],
        [240, 0, 0, 80, 0],
    ]


def test_figure_2_suppliers_and_cost():
    tables, encoding = encoded(figure_network())
    plan = plan_of(tables, encoding.model, np.arange(len(encoding.model.arcs)), encoding.flow(FIGURE_1))
    evaluation = evaluate(figure_network(), plan)

    bought = [row for row in plan["shipments"] if row["destination"] == "P1" and row["product"] == "m"]
    assert [(row["origin"], row["quantity"]) for row in bought] == [("S1", 120), ("S2", 790), ("S2", 330)]
    assert evaluation.feasible
    assert decode(encoding.chain, FIGURE_1, Lots.of(encoding.chain)) == pytest.approx(evaluation.objective)


def test_figure_3_crossover():
    child = np.zeros_like(PARENT_1)
    crossover(PARENT_1, PARENT_2, np.array(digits("22122 11211 21211 21221")) == 2, child)

    expected = chromosome(
        "10000 10011 11101 10101", "21221 21121 11221 12211", "10000 00000 10100 10000", "21121 11212 12112 12221"
    )
    assert child.tolist() == expected.tolist()


def test_figure_4_mutation():
    """The figure misprints the child's first row, column 17, as 1."""
    genes = PARENT_1.copy()
    mutate(encoded(figure_network())[1].chain, genes, stream())

    expected = chromosome(
        "11001 10101 11010 10111", "21121 22111 11212 21221", "10000 10010 11010 00100", "22112 12211 12122 11212"
    )
    assert genes.tolist() == expected.tolist()


def test_mutation_exchanges_two_of_many_dcs_and_two_of_many_plants():
    chain = encoded(generate("sourcing", "m", 1))[1].chain
    block, chance = chain.products * chain.periods, stream()
    for _ in range(20):
        genes = np.tile(np.arange(12, dtype=GENE).repeat(block), (4, 1))
        mutate(chain, genes, chance)
        dcs, plants = (np.flatnonzero(genes[row, ::block] != np.arange(12)) for row in (PLANTS, SUPPLIERS))
        assert len(dcs) == len(plants) == 2
        assert plants.max() < 5

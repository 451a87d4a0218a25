"""Independent parts, and item masters."""

import math
import random

import pytest

from tests.app.problems.network.builders import at, lane, line, offer, site, takes
from tests.worker.solvers.harness import Recorder, solve
from tests.worker.solvers.network.factory.samples import random_factory
from tests.worker.solvers.network.oracle import best_factory_plan, optimum_of_seed
from tests.worker.solvers.network.samples import model_of, random_network
from worker.solvers.network.model import components
from worker.solvers.network.model.flows import ArcKind
from worker.solvers.network.model.parts import part_of
from worker.solvers.network.search.mrp.planning import plan_requirements

PERIODS = [str(number) for number in range(8)]


def item_master(count, **tables):
    """One plant, and each item wanted at one of three DCs. Returns it, and its cost by Wagner and Whitin."""
    rng, rows, demand, cost = random.Random(count), [], [], 0
    for item in map(str, range(count)):
        setup, holding, needs = rng.randint(20, 90), rng.randint(1, 4), [rng.randint(0, 15) for _ in PERIODS]
        dc = "DEF"[int(item) % 3]
        rows += [offer("P", item, setup_cost=setup, holding_cost=holding), offer(dc, item, holding_cost=9)]
        demand += [at(dc, need, period, item) for period, need in zip(PERIODS, needs, strict=True)]
        least = [0]
        for end in range(1, len(PERIODS) + 1):
            lots = [needs[start:end] for start in range(end)]
            held = [sum(wait * need for wait, need in enumerate(lot)) for lot in lots]
            least.append(min(least[at] + setup * any(lots[at]) + holding * held[at] for at in range(end)))
        cost += least[-1]
    document = {"kind": "network", "periods": PERIODS, "products": [{"id": str(item)} for item in range(count)]}
    document |= {"sites": [site("P", type="plant"), *(site(id, type="dc") for id in "DEF")]}
    return document | {"site_products": rows, "lanes": [lane("P", id) for id in "DEF"], "demand": demand} | tables, cost


def side_by_side(documents):
    ids = ("id", "site", "product", "material", "origin", "destination", "resource")
    joined = {"kind": "network", "periods": documents[0]["periods"]}
    for number, document in enumerate(documents):
        defaults = {field: document[field] for field in ("shortage_cost", "backlog_cost") if field in document}
        for table, rows in document.items():
            if isinstance(rows, list) and table != "periods":
                rows = [defaults | row for row in rows] if table == "demand" else rows
                renamed = [row | {field: f"{number} {row[field]}" for field in ids if row.get(field)} for row in rows]
                joined[table] = joined.get(table, []) + renamed
    return joined


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("factory", [False, True])
def test_networks_side_by_side_are_solved_apart_and_proved(monkeypatch, factory, threads):
    monkeypatch.setattr(components, "LEAST_ARCS", 8)
    sample, best = (
        (random_factory, lambda seed: best_factory_plan(seed).cost) if factory else (random_network, optimum_of_seed)
    )
    seeds = [seed for seed in range(40) if len(sample(seed)["periods"]) == 3 and not sample(seed).get("open_limits")]
    seeds = [seed for seed in seeds if best(seed) < math.inf][:4]
    instance = side_by_side([sample(seed) for seed in seeds])
    assert len(components.independent_parts(model_of(instance), 32)) >= 3
    result = solve(instance, threads=threads)
    assert (result.outcome, result.objective) == ("optimal", pytest.approx(sum(map(best, seeds))))


def test_a_shared_line_joins_its_products(monkeypatch):
    monkeypatch.setattr(components, "LEAST_ARCS", 1)
    uses = [takes(product=item, unit_time=1) for item in "01"] + [takes(product="2", setup_time=1)]
    instance, _ = item_master(5, resources=[line(capacity=99)], resource_use=uses)
    model = model_of(instance)
    parts = [sorted(set(model.arcs["product"][arcs].tolist())) for arcs in components.independent_parts(model, 1e9)]
    assert sorted(parts) == [[0, 1, 2], [3], [4]]


def test_the_first_plan_of_an_item_master_has_wagner_and_whitins_lots():
    (instance, cost), recorder = item_master(120), Recorder()
    result = solve(instance, listener=recorder, max_generations=2, parameters={"effort": 0.01})
    assert recorder.generations[0].best == result.objective == cost
    assert result.gap < 0.01


def test_a_shared_capacity_is_not_used_up_by_the_first_items_large_lots():
    instance, _ = item_master(120)
    needs = [sum(row["quantity"] for row in instance["demand"] if row["period"] == period) for period in PERIODS]
    instance["sites"][0]["inflow_capacity"] = max(needs)
    assert solve(instance, max_generations=1, time_limit=0.001).outcome == "feasible"


def test_an_item_takes_no_room_at_a_dc_that_has_no_use_for_it():
    instance, _ = item_master(6)
    assert len(model_of(instance).arcs) == 6 * len(PERIODS) * 5 + sum(row["quantity"] > 0 for row in instance["demand"])


def test_a_part_has_the_instances_own_demand_and_not_that_of_a_rounded_plan():
    model = model_of(item_master(2)[0])
    flow = plan_requirements(model)
    flow[model.arcs["kind"] == ArcKind.MAKE] *= 1 - 2e-7
    part = part_of(model, flow, model.arcs["product"] == 1)
    assert model.feasible(flow)
    assert part.model.nodes["demand"].tolist() == model.nodes["demand"][model.nodes["product"] == 1].tolist()

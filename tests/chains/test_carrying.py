"""Closing a period as planned leaves the rest of an optimal plan valid, as dear as it was, and optimal."""

import pytest

from app.chains.agents.closing import advance
from app.chains.agents.directory import register
from app.chains.agents.planner.backlog_costs import open_costs, sunk_cost
from app.chains.agents.planner.outlook import instance_to_plan
from app.chains.agents.planner.revisions import PROBLEM
from app.chains.requests import Advance
from app.chains.state.chain_state import ChainState
from app.chains.state.differences import KEYS
from app.chains.state.models import ChainRow
from app.chains.state.network import Network
from tests.worker.solvers.harness import solve
from tests.worker.solvers.network.factory.samples import random_factory

SEEDS = range(40)


def factory(seed):
    """Goods in transit become receipts, which are not held to a DC's limits on inflow and do not pay for it."""
    instance = random_factory(seed)
    dcs = {row["id"] for row in instance["sites"] if row.get("type") == "dc"}
    for row in (*instance["sites"], *instance["site_products"]):
        if row.get("site", row.get("id")) in dcs:
            for field in ("unit_cost", "setup_cost", "max_inflow", "inflow_capacity"):
                row.pop(field, None)
    return instance


def scarce_factory(seed):
    """Little can be made before the last two periods, so that demand on mixed terms piles up."""
    instance = factory(seed)
    early, first = ["a", "b", "c"], instance["periods"][0]
    orders = [row for row in instance["demand"] if row["period"] == instance["periods"][-1]]
    for number, period in enumerate(early):
        delay = [{}, {"max_delay": 3}, {"max_delay": 4 - number}][seed % 3]
        terms = {"backlog_cost": 0.5 + number * (seed % 2), "shortage_cost": 500, **delay}
        instance["demand"] += [
            {"site": row["site"], "product": row["product"], "period": period, "quantity": 2, **terms}
            for row in orders
            if (seed + number) % 4
        ]
        instance["sites"] += [
            {"id": row["id"], "period": period, "inflow_capacity": 0}
            for row in instance["sites"]
            if row.get("type") in ("plant", "supplier")
        ]
    instance["site_products"] = [
        row for row in instance["site_products"] if not (row.get("period") == first and "initial_stock" in row)
    ]
    return instance | {"periods": early + instance["periods"]}


def costs_of(instance, plan, current):
    read = PROBLEM.read_instance(instance)
    assessment = PROBLEM.assess(read, PROBLEM.read_plan(read, {table: plan[table] for table in KEYS}))
    assert assessment.evaluation.feasible, assessment.evaluation.violations
    by_period = assessment.explanation["cost_by_period"]
    return open_costs(instance, assessment.plan, by_period, current, sunk_cost(instance, current))


def close_every_period(instance):
    """Gives the instances after each closing."""
    network = Network(PROBLEM.read_instance(instance).model_dump(exclude_none=True))
    partners = register(network, [row["id"] for row in instance["sites"] if "period" not in row])
    state, periods, instances = network.encoded(), instance["periods"], []

    def chain_state(closed, plan):
        chain = ChainRow(policy={}, closed_periods=periods[:closed], revision=1, planned_revision=1)
        return ChainState(chain, state, partners, lambda: plan)

    instance = instance_to_plan(chain_state(0, {}))
    plan = solve(instance, "mip", gap=0).plan
    if not plan:
        return []
    before = costs_of(instance, plan, periods[0])
    for closed in range(1, len(periods)):
        closing = chain_state(closed - 1, plan)
        advance(closing, Advance())
        state = closing.network.encoded()
        plan["shortages"] = [row for row in plan["shortages"] if row["period"] in periods[closed:]]
        carried, instance = chain_state(closed, plan).plan, instance_to_plan(chain_state(closed, plan))
        after = costs_of(instance, carried, periods[closed])
        assert after == pytest.approx({period: before[period] for period in periods[closed:]}, abs=1e-3)
        plan = solve(instance, "mip", gap=0).plan
        before = costs_of(instance, plan, periods[closed])
        assert sum(before.values()) == pytest.approx(sum(after.values()), abs=1e-2)
        instances.append(instance)
    return instances


def test_random_factories():
    instances = [instance for seed in SEEDS for instance in close_every_period(factory(seed))]
    assert len(instances) > len(SEEDS)


def test_factories_that_fall_behind():
    instances = [instance for seed in SEEDS[:12] for instance in close_every_period(scarce_factory(seed))]
    assert any(instance["periods"][:2] == ["a", "b"] for instance in instances)

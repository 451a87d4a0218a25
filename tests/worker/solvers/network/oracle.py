"""The rules of `network`, written out one by one as a naive MIP that shares no code with the solvers."""

import math
from collections import defaultdict
from functools import cache

import highspy

from tests.worker.solvers.network.samples import random_network

BIG = 2_000


@cache
def optimum_of_seed(seed):
    return optimum(random_network(seed))


def optimum(instance):
    """The least cost, or infinity."""
    periods = instance["periods"]
    types = {row["id"]: row["type"] for row in instance["sites"] if "period" not in row}
    products = [row["id"] for row in instance["products"] if "period" not in row]
    materials = {row["material"] for row in instance["bill_of_materials"]}
    offered = {(row["site"], row["product"]) for row in instance["site_products"]}
    mip = highspy.Highs()
    mip.silent()
    mip.setOptionValue("mip_rel_gap", 0)
    mip.setOptionValue("mip_feasibility_tolerance", 1e-8)

    def value(table, period, field, default, **key):
        rows = [row for row in instance[table] if key.items() <= row.items() and field in row]
        own = [row for row in rows if row.get("period") == period] or [row for row in rows if "period" not in row]
        return own[0][field] if own else default

    def quantity(cost, product, period):
        whole = value("products", period, "whole_units", False, id=product)
        return (mip.addIntegral if whole else mip.addVariable)(ub=BIG, obj=cost)

    def nothing():
        return 1.0 * mip.addVariable(ub=0)

    def at_most(terms, limit):
        if limit < math.inf:
            mip.addConstr(sum(terms, nothing()) <= limit)

    sent, brought = defaultdict(nothing), defaultdict(nothing)
    for lane in (row for row in instance["lanes"] if "period" not in row):
        key = {field: lane[field] for field in ("origin", "destination", "mode")}
        for time, period in enumerate(periods):
            arrival, load = time + value("lanes", period, "lead_time", 0, **key), []
            for product in products:
                if arrival < len(periods) and (product in materials) == (types[key["origin"]] == "supplier"):
                    cost = value("lanes", period, "unit_cost", 0, **key)
                    shipped = quantity(
                        value("lane_costs", period, "unit_cost", cost, product=product, **key), product, period
                    )
                    sent[key["origin"], product, period] += shipped
                    brought[key["destination"], product, periods[arrival]] += shipped
                    load.append(value("products", period, "volume", 1, id=product) * shipped)
            at_most(load, value("lanes", period, "capacity", math.inf, **key))

    served, due = defaultdict(nothing), defaultdict(float)
    for row in instance["demand"]:
        cost = row.get("shortage_cost", instance.get("shortage_cost"))
        short = nothing() if cost is None else mip.addVariable(ub=row["quantity"], obj=cost)
        served[row["site"], row["product"], row["period"]] += row["quantity"] - short
    for row in instance["receipts"]:
        due[row["site"], row["product"], row["period"]] += row["quantity"]

    def lanes_bring_exactly(need, cell):
        written_off, has_spare = mip.addVariable(), mip.addBinary()
        mip.addConstr(brought[cell] + due[cell] - written_off == need)
        mip.addConstr(written_off <= due[cell] * has_spare)
        mip.addConstr(brought[cell] <= BIG * (1 - has_spare))

    stock = {}
    for period in periods:
        opened = defaultdict(list)
        for site, kind in types.items():
            if kind == "retailer":
                for product in products:
                    lanes_bring_exactly(served[site, product, period], (site, product, period))
                continue
            status = value("sites", period, "status", "optional", id=site)
            is_open = mip.addIntegral(
                lb=status == "open", ub=status != "closed", obj=value("sites", period, "fixed_cost", 0, id=site)
            )
            opened[kind].append(is_open)
            held, taken, needs = [], [], defaultdict(nothing)
            for product in products:
                if kind == "plant" and product in materials:
                    continue
                cell, key = (site, product, period), {"site": site, "product": product}
                terms = {
                    field: value("site_products", period, field, default, **key)
                    for field, default in (
                        ("unit_cost", 0),
                        ("setup_cost", 0),
                        ("holding_cost", 0),
                        ("capacity_use", 1),
                        ("max_inflow", BIG),
                        ("initial_stock", 0),
                        ("safety_stock", 0),
                    )
                }
                cost = terms["unit_cost"]
                inflow = quantity(cost, product, period) if kind == "plant" else mip.addVariable(obj=cost)
                most = terms["max_inflow"] if kind == "dc" or (site, product) in offered else 0
                mip.addConstr(inflow <= most * mip.addBinary(obj=terms["setup_cost"]))
                if kind == "dc":
                    mip.addConstr(inflow == brought[cell])
                on_hand = inflow + stock.get((site, product), terms["initial_stock"]) + due[cell]
                closing = mip.addVariable(
                    lb=terms["safety_stock"], ub=0 if kind == "supplier" else BIG, obj=terms["holding_cost"]
                )
                mip.addConstr(on_hand - sent[cell] - served[cell] == closing)
                mip.addConstr(on_hand <= BIG * is_open)
                stock[site, product] = closing
                held.append(terms["capacity_use"] * on_hand)
                taken.append(terms["capacity_use"] * inflow)
                for row in instance["bill_of_materials"]:
                    if row["product"] == product:
                        needs[row["material"]] += row["quantity"] * inflow
            for material in materials if kind == "plant" else ():
                lanes_bring_exactly(needs[material], (site, material, period))
            at_most(held, value("sites", period, "capacity", math.inf, id=site))
            at_most(taken, value("sites", period, "inflow_capacity", math.inf, id=site))
        for kind, sites in opened.items():
            at_most(sites, value("open_limits", period, "max_open", math.inf, type=kind))

    mip.run()
    if mip.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return math.inf
    assert mip.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return mip.getInfo().objective_function_value

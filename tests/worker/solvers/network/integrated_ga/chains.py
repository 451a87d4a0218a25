"""Networks that the chromosome can hold."""

import random

import numpy as np

from tests.app.problems.network.builders import PROBLEM
from tests.worker.solvers.network.samples import random_network
from worker.solvers.chance import new_stream
from worker.solvers.network.methods.integrated_ga.encoding import Encoding
from worker.solvers.network.methods.integrated_ga.layout import Layout
from worker.solvers.network.model.builder.assembly import build_model
from worker.solvers.network.model.tables import Tables

REFUSED = {"capacity", "inflow_capacity", "max_inflow", "fixed_cost", "initial_stock", "safety_stock", "shortage_cost"}


def encoded(instance):
    model = build_model(tables := Tables(PROBLEM.read_instance(instance)))
    return tables, Encoding(Layout(tables, model), model)


def stream():
    return new_stream(np.random.default_rng(0))


def random_chain(seed):
    """A random network without the refused features, and with more outages."""
    document, rng = random_network(seed, size=2), random.Random(seed)
    document.pop("shortage_cost", None)
    document["receipts"], document["open_limits"] = [], []
    for table in ("sites", "site_products", "lanes", "demand"):
        document[table] = [{field: row[field] for field in row.keys() - REFUSED} for row in document[table]]
    for row in document["site_products"]:
        if row["site"].startswith("S"):
            row.pop("setup_cost")
        if "period" in row or not row["site"].endswith("0"):
            row |= {"max_inflow": 0} if rng.random() < 0.15 else {}
    for row in document["lanes"]:
        row |= {"capacity": 0} if row["mode"] == "rail" and rng.random() < 0.3 else {}
    if any(row["quantity"] % 1 for row in document["demand"] + document["bill_of_materials"]):
        document["products"] = [{**row, "whole_units": False} for row in document["products"]]
    for table in ("lanes", "lane_costs"):
        document[table] = [row for row in document[table] if row["destination"][0] != "R" or row["origin"] == "D0"]
    return document

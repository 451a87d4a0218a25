"""The parts of a model, put together."""

import numpy as np

from worker.solvers.network.model.builder.demand import add_demand, add_serving
from worker.solvers.network.model.builder.draft import Draft
from worker.solvers.network.model.builder.freight import add_freight
from worker.solvers.network.model.builder.positions import Positions
from worker.solvers.network.model.builder.production import add_runs
from worker.solvers.network.model.builder.shipping import Shipping
from worker.solvers.network.model.builder.sites import Sites
from worker.solvers.network.model.flows import NONE, ArcKind, LimitKind, Model
from worker.solvers.network.model.recipes import Recipes
from worker.solvers.network.model.tables import Tables


def build_model(tables: Tables) -> Model:
    draft, recipes = Draft(tiered=tables.tiered), Recipes(tables)
    positions = Positions(tables, recipes)
    sites = Sites(draft, tables, positions, np.isin(positions.row, recipes.row)[:, None] & tables.makes[positions.row])
    demand = add_demand(sites)
    shipping = Shipping(sites, demand)
    add_runs(sites, recipes)
    shipping.add_shipments(ArcKind.SHIP)
    sites.add_receiving()
    sites.add_holding()
    shipping.add_shipments(ArcKind.BUY)
    if tables.tiered:
        shipping.add_material_receipts()
    shipping.add_shipments(ArcKind.DELIVER)
    add_serving(sites, demand)
    if not tables.tiered:
        add_freight(sites)
    model = draft.model(sites.always_open, sites.constants, recipes.names)
    _tie_limits_to_setups(model)
    return model


def _tie_limits_to_setups(model: Model) -> None:
    """A limit that only the arcs behind one set-up use gives no room without it, which tightens every relaxation."""
    uses = model.uses.tocoo()
    setup = model.arcs["setup"][uses.row]
    some = np.full(len(model.limits), NONE)
    some[uses.col] = setup
    alone = (some != NONE) & (np.bincount(uses.col, setup != some[uses.col], minlength=len(some)) == 0)
    alone &= model.limits["kind"] != LimitKind.RESOURCE
    model.limits["gate"][alone] = some[alone]

"""Parts of the model in the caller's ids."""

import numpy as np

from worker.solvers.network.model.flows import LIMIT, NONE, LimitKind
from worker.solvers.network.model.tables import Tables, find

RULES = {
    LimitKind.CAPACITY: "site_capacity",
    LimitKind.INFLOW_CAPACITY: "inflow_capacity",
    LimitKind.MAX_INFLOW: "max_inflow",
    LimitKind.LANE_CAPACITY: "lane_capacity",
    LimitKind.CLOSED: "closed_site",
    LimitKind.RECEIPTS: "receipts",
    LimitKind.RESOURCE: "resource_capacity",
    LimitKind.MAX_STOCK: "max_stock",
    LimitKind.MIN_INFLOW: "min_inflow",
    LimitKind.MIN_LOAD: "min_load",
    LimitKind.TRIPS: "trip_capacity",
}


class Names:
    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.sites, self.products, self.periods = list(tables.sites), list(tables.products), list(tables.periods)
        self.lanes, self.resources = list(tables.lanes), list(tables.resources)

    def place(self, record: np.void) -> dict[str, str]:
        """Of a node, a limit or a gate."""
        where: dict[str, str] = {}
        if record.dtype == LIMIT and record["kind"] == LimitKind.RESOURCE:
            where["resource"] = self.resources[record["lane"]]
        elif "lane" in (record.dtype.names or ()) and record["lane"] != NONE:
            where.update(zip(("origin", "destination", "mode"), self.lanes[record["lane"]], strict=True))
        for field, ids in (("site", self.sites), ("product", self.products), ("period", self.periods)):
            if record[field] != NONE:
                where[field] = ids[record[field]]
        return where

    def limit(self, limit: np.void) -> str:
        """A limit in words, with the figure that the caller gave for it."""
        tables, where = self.tables, self.place(limit)
        site, period, when = limit["site"], limit["period"], f"in period {where['period']}"
        match limit["kind"]:
            case LimitKind.CAPACITY:
                return f"the capacity of {where['site']} {when} ({tables.capacity[site, period]:.10g})"
            case LimitKind.INFLOW_CAPACITY:
                return f"the inflow capacity of {where['site']} {when} ({limit['capacity']:.10g})"
            case LimitKind.MAX_INFLOW:
                return f"the max_inflow of {where['product']} at {where['site']} {when} ({limit['capacity']:.10g})"
            case LimitKind.LANE_CAPACITY | LimitKind.TRIPS | LimitKind.MIN_LOAD:
                lane = f"{where['origin']} to {where['destination']} by {where['mode']}"
                least = limit["kind"] == LimitKind.MIN_LOAD
                amount = tables.min_load[limit["lane"], period] if least else limit["capacity"]
                return f"the {RULES[limit['kind']].removeprefix('lane_')} of the lane {lane} {when} ({amount:.10g})"
            case LimitKind.RESOURCE:
                overtime = tables.max_overtime[limit["lane"], period]
                time = f"{limit['capacity']:.10g}" + f", and {overtime:.10g} of overtime" * bool(overtime)
                return f"the capacity of {where['resource']} {when} ({time})"
            case LimitKind.MAX_STOCK:
                most = tables.max_stock[find(tables.listed, tables.key(site, limit["product"])), period]
                return f"the max_stock of {where['product']} at {where['site']} {when} ({most:.10g})"
            case LimitKind.MIN_INFLOW:
                return f"the min_inflow of {where['product']} at {where['site']} {when} ({-limit['capacity']:.10g})"
            case LimitKind.CLOSED:
                return f"the closure of {where['site']} {when}"
        return f"the receipts of {where['product']} at {where['site']} {when} ({limit['capacity']:.10g})"

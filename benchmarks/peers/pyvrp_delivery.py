"""PyVRP, with its default parameters, on a delivery that is a plain capacitated VRP."""

from typing import Any

import numpy as np

from benchmarks.peers.refusal import Unsuitable


def pyvrp(document: dict[str, Any], seconds: float, seed: int) -> dict[str, Any] | None:
    from pyvrp import Client, Depot, Location, ProblemData, VehicleType, solve
    from pyvrp.stop import MaxRuntime

    customers, matrix = document["customers"], document["travel"].get("matrix")
    if len(document["products"]) > 1 or matrix is None or {"soft_deadline", "hard_deadline"} & document.keys():
        raise Unsuitable("PyVRP is run only on one product, a matrix of whole times, and no deadlines")
    times, vehicles, costs = np.array(matrix, int), document["vehicles"], document["costs"]
    fleet = VehicleType(
        vehicles.get("count", len(customers)),
        [vehicles["capacity"]],
        fixed_cost=costs.get("vehicle", 0),
        unit_distance_cost=costs.get("travel_time", 0),
    )
    clients = [Client(place, [customer["quantity"]]) for place, customer in enumerate(customers, start=1)]
    data = ProblemData([Location(0, 0) for _ in times], clients, [Depot(0)], [fleet], [times], [np.zeros_like(times)])
    result = solve(data, MaxRuntime(seconds), seed, collect_stats=False)
    if not result.is_feasible():
        return None
    routes = [[customers[visit.idx]["id"] for visit in route if visit.is_client()] for route in result.best.routes()]
    return {"sequence": [document["products"][0]["id"]], "routes": [{"customers": route} for route in routes]}

"""OR-Tools on a schedule. Times are rounded up to whole numbers, which changes nothing in the benchmark's cases."""

from typing import Any

import numpy as np

from app.problems.schedule.features import shop_fields
from app.problems.schedule.problem import ScheduleProblem
from benchmarks.peers.refusal import Unsuitable
from worker.solvers.schedule.identical.steps import Plan, Steps
from worker.solvers.schedule.identical.tables import FREE_TIME, MAKESPAN, Shop

OBJECTIVE_WEIGHT = 20
"""Over the sum of the loads, which guides the routing solver where the objective is flat."""
NEAREST = 30
"""CP-SAT gets only this many ways into and out of each order of a large shop, or it would find no plan."""
LARGE = 100


def routing(document: dict[str, Any], seconds: float, seed: int) -> dict[str, Any] | None:
    """A machine is a vehicle. For `free_time`, the first is the lightest and every other has a fixed cost."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    steps = _steps(document)
    idle, available = steps.orders, int(steps.shop.available)
    manager = pywrapcp.RoutingIndexManager(idle + 1, steps.machines, idle)
    model = pywrapcp.RoutingModel(manager)
    transit = model.RegisterTransitMatrix(np.ceil(steps.passable().time).astype(int).tolist())
    model.SetArcCostEvaluatorOfAllVehicles(transit)
    model.AddDimension(transit, 0, available, True, "load")
    load = model.GetDimensionOrDie("load")
    if steps.shop.objective == MAKESPAN:
        load.SetGlobalSpanCostCoefficient(OBJECTIVE_WEIGHT * steps.machines)
    elif steps.shop.objective == FREE_TIME and steps.machines > 1:
        load.SetSpanCostCoefficientForVehicle(OBJECTIVE_WEIGHT, 0)
        for machine in range(1, steps.machines):
            model.SetFixedCostOfVehicle(OBJECTIVE_WEIGHT * available, machine)
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    search.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    search.time_limit.FromMilliseconds(int(1000 * seconds))
    if (solution := model.SolveWithParameters(search)) is None:
        return None
    plan: Plan = [[] for _ in range(steps.machines)]
    for machine, sequence in enumerate(plan):
        index = model.Start(machine)
        while not model.IsEnd(index := solution.Value(model.NextVar(index))):
            sequence.append(manager.IndexToNode(index))
    return _named(document, plan)


def cp_sat(document: dict[str, Any], seconds: float, seed: int) -> dict[str, Any] | None:
    """A multiple circuit through the idle machine, with each order's end time."""
    from ortools.sat.python import cp_model

    steps, model = _steps(document), cp_model.CpModel()
    idle, available = steps.orders, int(steps.shop.available)
    arcs = {arc: model.new_bool_var("") for arc in _arcs(steps)}
    time = {arc: int(np.ceil(steps.time[arc])) for arc in arcs}
    model.add_multiple_circuit([((a + 1) % (idle + 1), (b + 1) % (idle + 1), taken) for (a, b), taken in arcs.items()])
    end = [*(model.new_int_var(0, available, "") for _ in range(idle)), 0]
    for (before, order), taken in arcs.items():
        if order != idle and steps.machines > 1:
            model.add(end[order] == end[before] + time[before, order]).only_enforce_if(taken)
    used = sum(arcs[order, idle] for order in range(idle))
    total = sum(time[arc] * taken for arc, taken in arcs.items())
    model.add(used <= steps.machines)
    model.add(total <= available * used)
    judged = model.new_int_var(0, available, "")
    if steps.machines == 1 or steps.shop.objective not in (FREE_TIME, MAKESPAN):
        model.minimize(total)
    elif steps.shop.objective == MAKESPAN:
        model.add_max_equality(judged, end[:idle])
        model.minimize(judged)
    else:
        lightest = [model.new_bool_var("") for _ in range(idle)]
        model.add_exactly_one(lightest)
        for order, chosen in enumerate(lightest):
            model.add_implication(chosen, arcs[order, idle])
            model.add(judged >= end[order]).only_enforce_if(chosen)
        model.minimize(available * used + judged)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers, solver.parameters.random_seed = 1, seed
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    chosen_arcs = [arc for arc, taken in arcs.items() if solver.value(taken)]
    following, plan = dict(chosen_arcs), [[order] for before, order in chosen_arcs if before == idle]
    for sequence in plan:
        while following[sequence[-1]] != idle:
            sequence.append(following[sequence[-1]])
    return _named(document, plan)


def _steps(document: dict[str, Any]) -> Steps:
    instance = ScheduleProblem().read_instance(document)
    if shop_fields(instance) or instance.available_time is None:
        raise Unsuitable("these models are for identical machines with an available time")
    return Steps.of(Shop.of(instance))


def _arcs(steps: Steps) -> list[tuple[int, int]]:
    allowed = np.isfinite(steps.time)
    allowed[-1, -1] = False
    if steps.orders > LARGE and steps.machines > 1:
        setup = steps.time[:-1, :-1] - steps.shop.processing
        allowed[:-1, :-1] &= np.minimum(*(setup.argsort(axis).argsort(axis) for axis in (0, 1))) < NEAREST
    return [(before, after) for before, after in np.argwhere(allowed).tolist()]


def _named(document: dict[str, Any], plan: Plan) -> dict[str, Any]:
    return {"machines": [{"orders": [document["orders"][order]["id"] for order in sequence]} for sequence in plan]}

"""The baseline after Hurter and Van Buer: one product a route, the routes first and then the sequence."""

import math
from collections.abc import Iterator

import numpy as np

from worker.solvers.budget import Budget
from worker.solvers.delivery.context import Context
from worker.solvers.delivery.plans import Plan
from worker.solvers.delivery.router.annealer import Annealer, Recipe, Router
from worker.solvers.delivery.router.pacing import Pacer
from worker.solvers.delivery.scales import fair_prices
from worker.solvers.delivery.sequencing import good_sequences, time_grid
from worker.solvers.delivery.state import OVERTIME
from worker.solvers.delivery.tables import Region

STEPS_PER_CUSTOMER = 2000
HEAT = 1.0
ROUTING_SHARE = 0.6


def plan_routes_first(context: Context, budget: Budget, steps: int) -> Iterator[Plan | None]:
    """Gives None after each stretch of routing, and then the plans that it has."""
    run, limits = context.run, context.limits
    region = context.region._replace(mixing=False)
    pacer, order = Pacer(run), limits.sequence or tuple(np.argsort(limits.latest).tolist())
    # Until there is a sequence, every vehicle is taken to leave as early as any could.
    soonest = float(limits.earliest.min())
    unsequenced = region._replace(
        work=np.zeros_like(region.work), setup=np.zeros_like(region.setup), soft=math.inf, hard=region.hard - soonest
    )
    seeds = _first_routes(region, context.starts[-1].routes if context.starts else ())
    routing = Annealer(Router(unsequenced), order, seeds, Recipe(steps, HEAT, sequence_held=math.inf), run.rng)
    yield from pacer.finish([routing], budget.share(ROUTING_SHARE if region.timed and region.products > 1 else 1))
    routes, router = routing.best().routes, Router(region)
    sequences = list(dict.fromkeys(_sequences(context, region, routes, order)))
    for number, sequence in enumerate(sequences):
        mending = Annealer(router, sequence, routes, Recipe(steps // 2, HEAT, sequence_held=math.inf), run.rng)
        if mending.record == math.inf:
            yield from pacer.finish([mending], budget.share(1 / (len(sequences) - number)))
        yield mending.best()


def _first_routes(region: Region, start: tuple[tuple[int, ...], ...]) -> list[tuple[int, ...]]:
    """The start's routes, split by product as far as the fleet allows. Every product gets at least one."""
    product = region.product.tolist()
    parts = [
        tuple(stop for stop in route if product[stop] == each) for route in start for each in range(region.products)
    ]
    own = {product[stop]: (stop,) for stop in range(1, len(product))} | {
        product[part[0]]: part for part in parts if part
    }
    return list(dict.fromkeys([*own.values(), *filter(None, parts)]))[: region.vehicles]


def _sequences(
    context: Context, region: Region, routes: tuple[tuple[int, ...], ...], start: tuple[int, ...]
) -> Iterator[tuple[int, ...]]:
    """The cheapest that keeps the routes in time, and the cheapest if late routes can be mended at a price."""
    grid, kept = time_grid(region), np.full(region.products, math.inf)
    lateness, overtime = np.zeros((2, region.products, len(grid)))
    for stops in map(list, routes):
        quantity, product = region.quantity[stops], region.product[stops[0]]
        stays = region.load_time * quantity.sum() + region.unload_time * (quantity.cumsum() - quantity)
        lead = stays + region.time[[0, *stops[:-1]], stops].cumsum()
        lateness[product] += region.lateness_rate * np.maximum(0, grid[:, None] + lead - region.soft) @ quantity
        overtime[product] += np.maximum(0, grid + lead[-1] - region.hard)
        kept[product] = min(kept[product], region.hard - lead[-1])
    mending = fair_prices(region)[OVERTIME] * overtime / 10
    for cost, latest in ((lateness, kept), (lateness + mending, context.limits.latest)):
        yield good_sequences(region, cost, latest, start, 1, context.run.rng)[0]


def solve_route_first(context: Context) -> None:
    run = context.run
    with run.stage("route_first"):
        search = plan_routes_first(context, run.budget, STEPS_PER_CUSTOMER * context.region.customers)
        for plan in search:
            if plan is not None:
                context.offer(plan)
            run.generation(run.objective)
        if run.budget.spent:
            run.stop_reason = "time_limit"

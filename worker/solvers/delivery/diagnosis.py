"""Why there is no plan, in the caller's ids."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from app.problems.quoting import quoted
from app.problems.results import Diagnosis, Finding
from worker.solvers.delivery.context import Context
from worker.solvers.delivery.limits import quickest_sequence
from worker.solvers.delivery.tables import Region

MOST_FINDINGS = 100


def proof_of_no_plan(context: Context) -> Diagnosis | None:
    unmet = list(_unservable(context))
    causes = [*_sequence_causes(context, alone=not unmet), *_fleet_causes(context)]
    if not unmet and not causes:
        return None
    if unmet:
        summary = f"No plan exists: {_customers(len(unmet))} cannot be served. First: {unmet[0].message}."
    else:
        summary = f"No plan exists: {causes[0].message}."
    return Diagnosis(summary=summary, unmet=unmet[:MOST_FINDINGS], causes=causes[:MOST_FINDINGS])


def explain_no_plan(context: Context, proof: Diagnosis | None, *, proved: bool) -> None:
    """Whoever is not ruled out alone is named from the plan that came closest."""
    unproved = "No plan was found, and none is ruled out. Allow more time, more vehicles or a later hard deadline."
    diagnosis = proof or Diagnosis(summary="No plan exists: all were tried." if proved else unproved)
    if not diagnosis.unmet and (left_out := list(_left_out(context))):
        diagnosis.unmet = left_out[:MOST_FINDINGS]
        diagnosis.summary += f" The closest plan found leaves out {_customers(len(left_out))}."
    context.run.give_up(diagnosis, proved=proved)


def _customers(count: int) -> str:
    return f"{count} customer{'s' * (count != 1)}"


def _about(context: Context, customer: int, kind: str, reason: str, amount: float | None = None) -> Finding:
    name = context.customers[customer]
    return Finding(kind=kind, where={"customer": name}, amount=amount, message=f"customer {quoted(name)} {reason}")


def _unservable(context: Context) -> Iterator[Finding]:
    region, limits, instance = context.region, context.limits, context.instance
    for customer, quantity in islice(enumerate(region.quantity.tolist()), 1, None):
        arrival = float(limits.earliest[region.product[customer]] + limits.lead[customer])
        if quantity > region.capacity:
            reason = f"orders {quantity:.12g}, but a vehicle holds only {instance.vehicles.capacity:.12g}"
            yield _about(context, customer, "too_large", reason, quantity - instance.vehicles.capacity)
        elif math.isinf(limits.there[customer] + limits.back[customer]):
            way = "from" if math.isinf(limits.there[customer]) else "back to"
            yield _about(context, customer, "no_road", f"has no way {way} the depot")
        elif region.hard < arrival < math.inf and (hard := instance.hard_deadline) is not None:
            reason = f"cannot be reached before {arrival:.12g}, and the hard deadline is {hard:.12g}"
            yield _about(context, customer, "too_far", reason, arrival - hard)
        elif region.vehicles == 0:
            yield _about(context, customer, "too_few_vehicles", "has no vehicle, since vehicles.count is 0")


def _sequence_causes(context: Context, *, alone: bool) -> Iterator[Finding]:
    region, limits = context.region, context.limits
    if limits.production_end < math.inf:
        return
    if quickest_sequence(region, np.full(region.products, math.inf))[0] == math.inf:
        message = "the changeovers that are allowed do not lead through all the ordered products"
        yield Finding(kind="forbidden_changeovers", message=message)
    elif alone:
        message = "no production sequence finishes every product in time for the hard deadline"
        yield Finding(kind="production_too_long", message=message)
        for name, latest in zip(context.products, limits.latest.tolist(), strict=True):
            message = f"product {quoted(name)} must be finished by {latest:.6g} to reach its farthest customer"
            yield Finding(kind="product_due", where={"product": name}, amount=latest, message=message)


def _fleet_causes(context: Context) -> Iterator[Finding]:
    limits, vehicles = context.limits, context.instance.vehicles
    if vehicles.count is None or limits.vehicles <= vehicles.count:
        return
    if len(limits.loners) > max(1, vehicles.count):
        names = ", ".join(quoted(context.customers[customer]) for customer in limits.loners[:10])
        reason = f"no two of the customers {names}{' and others' * (len(limits.loners) > 10)} can share one"
    else:
        reason = f"the orders add up to {context.region.quantity.sum():.12g}, and each holds {vehicles.capacity:.12g}"
    message = f"at least {limits.vehicles} vehicles are needed, not {vehicles.count}: {reason}"
    yield Finding(kind="too_few_vehicles", amount=limits.vehicles - vehicles.count, message=message)


def _left_out(context: Context) -> Iterator[Finding]:
    """Those who have to be dropped from the closest plan for the rest of it to keep the rules."""
    region, plan = context.region, context.closest
    if plan is None:
        return
    finish = region.finish_of(plan.sequence)
    for stops in map(list, plan.routes):
        while stops and (breach := _breach(region, finish, stops)):
            customer, kind, reason = breach
            stops.remove(customer)
            yield _about(context, customer, kind, f"is left out of the closest plan found: {reason}")


def _breach(region: Region, finish: np.ndarray, stops: list[int]) -> tuple[int, str, str] | None:
    quantity, ready = region.quantity[stops], finish[region.product[stops]]
    legs = region.time[[0, *stops], [*stops, 0]]
    if (over := quantity.sum() - region.capacity) > 0:
        enough = np.where(quantity >= min(over, quantity.max()), quantity, math.inf)
        return stops[int(enough.argmin())], "too_few_vehicles", "no vehicle has room"
    if (closed := np.flatnonzero(legs >= region.closed)).size:
        return stops[min(closed[0], len(stops) - 1)], "no_road", "no route has a road there and onward"
    alone = ready + region.load_time * quantity + region.time[0, stops]
    if alone.max() > region.hard:
        return stops[int(alone.argmax())], "too_far", "its product is finished too late for the hard deadline"
    stays = region.load_time * quantity.sum() + region.unload_time * quantity[:-1].sum()
    if ready.max() + stays + legs[:-1].sum() > region.hard:
        return stops[-1], "too_few_vehicles", "no vehicle gets there by the hard deadline"
    return None

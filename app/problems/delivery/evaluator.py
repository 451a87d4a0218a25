"""Scores a delivery plan from the instance alone."""

from collections import defaultdict
from math import fsum, inf
from typing import Any

from app.problems.changeovers import setup_times
from app.problems.delivery.roads import Roads
from app.problems.delivery.schema import Batch, DeliveryInstance, DeliveryPlan, Stop
from app.problems.problem import Assessment
from app.problems.quoting import quoted
from app.problems.results import Evaluation, Violation
from app.problems.rules import each_once, excess


def assess(instance: DeliveryInstance, plan: DeliveryPlan) -> Assessment:
    day = _Day(instance)
    production = day.produce(plan.sequence)
    trips = [day.drive(str(number), route.customers) for number, route in enumerate(plan.routes, start=1)]
    day.check_fleet(trips)
    late = [(stop["customer"], stop["lateness"]) for trip in trips for stop in trip["stops"] if stop["lateness"]]
    explanation = {
        "production_end": production[-1]["end"] if production else 0.0,
        "total_setup": fsum(batch["setup"] for batch in production),
        "driving": fsum(trip["driving"] for trip in trips),
        "vehicles_used": sum(bool(trip["stops"]) for trip in trips),
        "late_customers": len(late),
    }
    costs = instance.costs
    breakdown = {
        "production_time": (costs.production_time or 0) * explanation["production_end"],
        "travel_time": (costs.travel_time or 0) * explanation["driving"],
        "lateness": (costs.lateness or 0) * fsum(day.quantity(name) * lateness for name, lateness in late),
        "vehicle": (costs.vehicle or 0) * explanation["vehicles_used"],
    }
    evaluation = Evaluation(
        feasible=not day.violations, objective=fsum(breakdown.values()), breakdown=breakdown, violations=day.violations
    )
    described = {"sequence": [batch["product"] for batch in production], "production": production, "routes": trips}
    return Assessment(evaluation, described, explanation)


class _Day:
    """Follows a plan through, noting each rule that it breaks."""

    def __init__(self, instance: DeliveryInstance) -> None:
        self._instance, self._roads = instance, Roads(instance)
        self._customers = {customer.id: customer for customer in instance.customers}
        self._place = {name: number for number, name in enumerate(self._customers, start=1)}
        self._finished: dict[str, float] = {}
        self.violations: list[Violation] = []

    def quantity(self, customer: str) -> float:
        return self._customers[customer].quantity

    def produce(self, sequence: list[str]) -> list[Batch]:
        instance, ordered = self._instance, defaultdict(list)
        for customer in instance.customers:
            ordered[customer.product].append(customer.quantity)
        products, setups = {product.id: product for product in instance.products}, setup_times(instance.setups)
        made = [name for name in sequence if name in ordered]
        self.violations += each_once("product", ordered, made)
        batches, clock, before = [], 0.0, None
        for name in made:
            first = products[name].initial_setup or 0.0
            setup = first if before is None else setups.get((before, name), instance.default_setup or 0.0)
            if before is not None and setup is None:
                message = f"product {quoted(name)} may not follow {quoted(before)}"
                self._note("forbidden_changeover", {"from": before, "to": name}, message)
            quantity, start = fsum(ordered[name]), clock + (setup or 0.0)
            clock, before = start + products[name].unit_time * quantity, name
            batches.append(Batch(product=name, quantity=quantity, setup=setup or 0.0, start=start, end=clock))
            self._finished[name] = clock
        return batches

    def drive(self, route: str, customers: list[str]) -> dict[str, Any]:
        vehicles, load = self._instance.vehicles, fsum(map(self.quantity, customers))
        if over := excess(load, vehicles.capacity):
            message = f"route {route} carries {load:.12g}, but a vehicle holds only {vehicles.capacity:.12g}"
            self._note("capacity", {"route": route}, message, over)
        ready = max((self._finished.get(self._customers[name].product, 0.0) for name in customers), default=0.0)
        departure = clock = ready + (vehicles.load_time or 0) * load
        legs = [self._leg(route, *pair) for pair in zip([None, *customers], [*customers, None], strict=True)]
        stops = []
        for name, leg in zip(customers, legs, strict=False):
            stops.append(self._stop(route, name, clock + leg))
            clock += leg + (vehicles.unload_time or 0) * self.quantity(name)
        times = {"departure": departure, "driving": fsum(legs), "back": clock + legs[-1]}
        return {"customers": customers, "load": load, **times, "stops": stops}

    def check_fleet(self, trips: list[dict[str, Any]]) -> None:
        self.violations += each_once(
            "customer", self._customers, (name for trip in trips for name in trip["customers"])
        )
        used, count = sum(bool(trip["stops"]) for trip in trips), self._instance.vehicles.count
        if count is not None and used > count:
            self._note("vehicles", {}, f"the plan uses {used} vehicles, but there are only {count}", used - count)

    def _leg(self, route: str, origin: str | None, destination: str | None) -> float:
        time = self._roads.time(self._place.get(origin or "", 0), self._place.get(destination or "", 0))
        if time is None:
            start, end = ("the depot" if name is None else quoted(name) for name in (origin, destination))
            where = {"route": route, "from": origin or "depot", "to": destination or "depot"}
            self._note("no_road", where, f"route {route} drives from {start} to {end}, where there is no road")
        return time or 0.0

    def _stop(self, route: str, customer: str, arrival: float) -> Stop:
        soft, hard = self._instance.soft_deadline, self._instance.hard_deadline
        if hard is not None and (over := excess(arrival, hard)):
            message = (
                f"customer {quoted(customer)} is reached at {arrival:.12g}, after the hard deadline of {hard:.12g}"
            )
            self._note("hard_deadline", {"route": route, "customer": customer}, message, over)
        return Stop(customer=customer, arrival=arrival, lateness=max(0.0, arrival - (inf if soft is None else soft)))

    def _note(self, rule: str, where: dict[str, str], message: str, amount: float | None = None) -> None:
        self.violations.append(Violation(rule=rule, where=where, amount=amount, message=message))

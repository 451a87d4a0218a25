"""What every method for a delivery is given."""

from functools import cached_property
from typing import Any

from app.problems.delivery.schema import DeliveryInstance, DeliveryPlan
from worker.solvers.delivery.limits import Limits, limits_of
from worker.solvers.delivery.plans import Plan
from worker.solvers.delivery.tables import Region, ordered_products, region_of
from worker.solvers.incumbents import Candidate
from worker.solvers.run import Run


class Context:
    def __init__(self, instance: DeliveryInstance, starts: list[DeliveryPlan], run: Run) -> None:
        self.instance, self.run = instance, run
        self.products = ordered_products(instance)
        self.customers = ["", *(customer.id for customer in instance.customers)]
        self.starts = [self._mended(start) for start in starts]
        """They may lack customers, and their cost is not known."""
        self.closest: Plan | None = None
        """The plan that broke the rules least."""

    @cached_property
    def region(self) -> Region:
        return region_of(self.instance)

    @cached_property
    def limits(self) -> Limits:
        return limits_of(self.region)

    def offer(self, plan: Plan) -> None:
        if plan.fault:
            self.closest = min(plan, self.closest or plan)
            return

        def build() -> dict[str, Any]:
            return {
                "sequence": [self.products[product] for product in plan.sequence],
                "routes": [{"customers": [self.customers[stop] for stop in route]} for route in plan.routes],
            }

        # A route driven the other way round is no alternative.
        decisions = plan.sequence, frozenset(min(route, route[::-1]) for route in plan.routes)
        self.run.incumbents.add(Candidate(plan.cost, decisions, build))

    def _mended(self, start: DeliveryPlan) -> Plan:
        """Each product once, and no customer twice."""
        product = {name: number for number, name in enumerate(self.products)}
        sequence = dict.fromkeys(product[name] for name in (*start.sequence, *product) if name in product)
        unserved = {name: number for number, name in enumerate(self.customers)}
        routes = (tuple(unserved.pop(name) for name in route.customers if name in unserved) for route in start.routes)
        return Plan(0.0, 0.0, tuple(sequence), tuple(filter(None, routes)))

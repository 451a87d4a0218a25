"""The delivery problem, as the service sees it."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from pydantic import Field

from app.problems.delivery import evaluator
from app.problems.delivery.example import example
from app.problems.delivery.schema import DeliveryInstance, DeliveryPlan
from app.problems.delivery.validation import instance_faults, instance_warnings, plan_faults
from app.problems.faults import Fault
from app.problems.fields import Document, Integer, Number, Rate
from app.problems.problem import Assessment, Method, Problem
from app.problems.reading import read


class HybridGaParameters(Document):
    population_size: Integer = Field(60, ge=2, le=2000)
    crossover_rate: Rate = Field(0.75, description="The share of a generation that is bred.")
    mutation_rate: Rate = Field(0.1, description="Pm0: random immigrants come at this rate times best / mean.")
    k1: Number = Field(0.6, ge=0.01, le=1, description="Seeding takes the choice of rank r with k1 * k2^(r-1).")
    k2: Number = Field(0.4, gt=0, lt=1)


def _route_first_refusals(instance: DeliveryInstance) -> Iterator[str]:
    products, count = len({customer.product for customer in instance.customers}), instance.vehicles.count
    if count is not None and 0 < count < products:
        yield (
            f"method 'route_first' gives each product its own vehicles, and there are {count} for {products} products; "
            "use 'auto', which mixes them"
        )


METHODS = {
    "auto": Method("The best method: a memetic search over the sequence and the routes together, with a bound."),
    "hybrid_ga": Method("Park and Hong's hybrid GA.", HybridGaParameters),
    "route_first": Method("One product a route; routes first, then the sequence.", refusals=_route_first_refusals),
}


class DeliveryProblem(Problem[DeliveryInstance, DeliveryPlan]):
    kind = "delivery"
    instance_model = DeliveryInstance
    plan_model = DeliveryPlan
    methods = METHODS

    def read_instance(self, document: Any) -> DeliveryInstance:
        return read(DeliveryInstance, document, instance_faults)

    def warnings(self, instance: DeliveryInstance) -> list[Fault]:
        return list(instance_warnings(instance))

    def read_plan(self, instance: DeliveryInstance, document: Any) -> DeliveryPlan:
        return read(DeliveryPlan, document, partial(plan_faults, instance))

    def assess(self, instance: DeliveryInstance, plan: DeliveryPlan) -> Assessment:
        return evaluator.assess(instance, plan)

    def size(self, instance: DeliveryInstance) -> tuple[int, str]:
        places, products = len(instance.places), len(instance.products)
        return places**2 + products**2, f"the pairs of {places:,} places and of {products:,} products"

    def example(self) -> dict[str, Any]:
        return example()

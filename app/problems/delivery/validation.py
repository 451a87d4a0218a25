"""Every fault of a delivery instance or plan beyond its form, and what is probably not meant."""

from collections.abc import Iterator

from app.problems.changeovers import setup_faults
from app.problems.delivery.schema import DeliveryInstance, DeliveryPlan, Place
from app.problems.faults import Fault
from app.problems.keys import repeats, unknown_names
from app.problems.matrices import matrix_faults
from app.problems.reading import Unreadable
from app.problems.suggestions import Vocabulary

_PLANE, _GLOBE = ("x", "y"), ("latitude", "longitude")


def instance_faults(instance: DeliveryInstance) -> Iterator[Fault]:
    products = Vocabulary("product", (product.id for product in instance.products))
    yield from repeats("products", ((product.id,) for product in instance.products))
    yield from repeats("customers", ((customer.id,) for customer in instance.customers))
    if not any(isinstance(name, Unreadable) for name in products.names):
        yield from unknown_names("customers", (row.product for row in instance.customers), products, "product")
        yield from unknown_names("setups", (row["from"] for row in instance.setups), products, "from")
        yield from unknown_names("setups", (row["to"] for row in instance.setups), products, "to")
    ordered = dict.fromkeys(customer.product for customer in instance.customers if customer.product in products)
    yield from setup_faults(instance.setups, instance.default_setup, ordered)
    if instance.travel is not None:
        yield from _travel_faults(instance)


def _travel_faults(instance: DeliveryInstance) -> Iterator[Fault]:
    speed, matrix = instance.travel.speed, instance.travel.matrix
    if (speed is None) == (matrix is None):
        yield Fault(place="travel", message="give either speed or matrix" + (", not both" if speed else ""))
    elif matrix is not None and not any(isinstance(customer.id, Unreadable) for customer in instance.customers):
        yield from matrix_faults("travel.matrix", matrix, len(instance.places), "the depot and then each customer")
    yield from _coordinate_faults(instance, required=speed is not None and matrix is None)


def _coordinate_faults(instance: DeliveryInstance, *, required: bool) -> Iterator[Fault]:
    systems = [_systems(place) for place in instance.places]
    usual = max((_PLANE, _GLOBE), key=lambda system: systems.count([system]))
    for number, (place, given) in enumerate(zip(instance.places, systems, strict=True)):
        where = f"customers[{number - 1}]" if number else "depot"
        if len(given) > 1:
            yield Fault(place=where, message="give either x and y or latitude and longitude, not both")
        elif given and (missing := [field for field in given[0] if getattr(place, field) is None]):
            yield Fault(place=f"{where}.{missing[0]}", message=f"give both {' and '.join(given[0])}")
        elif given and given != [usual]:
            yield Fault(place=where, message=f"the other places have {' and '.join(usual)}; give these here too")
        elif required and not given:
            yield Fault(place=where, message=f"travel by speed needs coordinates; give {' and '.join(usual)}")


def _systems(place: Place) -> list[tuple[str, str]]:
    return [system for system in (_PLANE, _GLOBE) if any(getattr(place, field) is not None for field in system)]


def instance_warnings(instance: DeliveryInstance) -> Iterator[Fault]:
    soft, hard, costs = instance.soft_deadline, instance.hard_deadline, instance.costs
    if soft is not None and hard is not None and soft > hard:
        yield Fault(place="soft_deadline", value=soft, message="it is after hard_deadline, so nothing is ever late")
    if soft is not None and not costs.lateness:
        yield Fault(place="soft_deadline", value=soft, message="it has no effect without costs.lateness")
    if not any(costs.model_dump().values()):
        yield Fault(place="costs", message="every cost is 0, so any plan that keeps the rules is as good as another")


def plan_faults(instance: DeliveryInstance, plan: DeliveryPlan) -> Iterator[Fault]:
    yield from unknown_names("sequence", plan.sequence, Vocabulary("product", (row.id for row in instance.products)))
    customers = Vocabulary("customer", (customer.id for customer in instance.customers))
    for number, route in enumerate(plan.routes):
        yield from unknown_names(f"routes[{number}].customers", route.customers, customers)

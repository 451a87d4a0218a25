"""Trips and single sourcing can be read in one way only."""

from collections.abc import Iterator

from app.problems.faults import Fault
from app.problems.network.schema import NetworkInstance
from app.problems.network.validation.names import Names


def trips_carry_something(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for number, lane in enumerate(instance.lanes):
        if lane.trip_capacity == 0:
            message = (
                "a trip must carry more than 0; remove trip_capacity if one trip carries any volume, "
                "or set capacity to 0 to close the lane"
            )
            yield Fault(place=f"lanes[{number}].trip_capacity", value=lane.trip_capacity, message=message)


def single_source_holds_throughout(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for number, site in enumerate(instance.sites):
        if site.period is not None and site.single_source is not None:
            message = "single_source holds for the whole horizon; move it to the base row"
            yield Fault(place=f"sites[{number}].single_source", value=site.single_source, message=message)

"""A delivery instance as arrays. Place 0 is the depot, and only ordered products are numbered."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from app.problems.delivery.schema import EARTH_RADIUS_KM, DeliveryInstance
from app.problems.rules import TOLERANCE
from worker.solvers.changeovers import changeover_matrix, dense

NEIGHBOURS = 80
SLIGHTEST_SHARE = 0.05
_MARGIN = 1 + TOLERANCE / 2


class Region(NamedTuple):
    time: np.ndarray
    time_into: np.ndarray
    """Transposed, so that both directions of a place lie in a row."""
    closed: float
    """Stands in for the time of a road that does not exist. It is longer than any that does."""
    metric: bool
    """Whether it is known that no detour is quicker than the direct road."""
    near: np.ndarray
    """Each customer, then the customers nearest to it."""
    quantity: np.ndarray
    product: np.ndarray
    work: np.ndarray
    """Each product's batch, without its set-up."""
    setup: np.ndarray
    """Infinite if forbidden. The last row is the idle line."""
    capacity: float
    vehicles: int
    load_time: float
    unload_time: float
    soft: float
    """Infinite if lateness is free."""
    hard: float
    production_rate: float
    travel_rate: float
    lateness_rate: float
    vehicle_cost: float
    slightest_overload: float
    """Added to every overload, so that the smallest is still worth mending."""
    slightest_overtime: float
    mixing: bool = True

    @property
    def customers(self) -> int:
        return len(self.quantity) - 1

    @property
    def products(self) -> int:
        return len(self.work)

    @property
    def timed(self) -> bool:
        """Whether the sequence bears on the routes."""
        return min(self.soft, self.hard) < math.inf

    def finish_of(self, sequence: Sequence[int], forbidden: float = 0.0) -> np.ndarray:
        """By product. A forbidden changeover takes the time given for it."""
        order = list(sequence)
        setups = np.nan_to_num(self.setup[[-1, *order[:-1]], order], posinf=forbidden)
        return np.cumsum(setups + self.work[order])[np.argsort(order)]

    @property
    def local_time(self) -> float:
        """Of a drive between neighbours."""
        return _local_time(self.time, self.near)


def ordered_products(instance: DeliveryInstance) -> list[str]:
    ordered = {customer.product for customer in instance.customers}
    return [product.id for product in instance.products if product.id in ordered]


def region_of(instance: DeliveryInstance) -> Region:
    number = {name: index for index, name in enumerate(ordered_products(instance))}
    made = [product for product in instance.products if product.id in number]
    quantity = np.array([0.0, *(customer.quantity for customer in instance.customers)])
    product = np.array([0, *(number[customer.product] for customer in instance.customers)])
    changeovers = changeover_matrix(list(number), instance.setups, instance.default_setup)
    time = _driving_times(instance)
    closed = 2 * float(time.max(where=np.isfinite(time), initial=0)) or 1.0
    np.minimum(time, closed, out=time)
    near = _nearest(time)
    vehicles, costs, soft, hard = instance.vehicles, instance.costs, instance.soft_deadline, instance.hard_deadline
    return Region(
        time=time,
        time_into=time if np.array_equal(time, time.T) else np.ascontiguousarray(time.T),
        closed=closed,
        metric=instance.travel.matrix is None,
        near=near,
        quantity=quantity,
        product=product,
        work=np.bincount(product, quantity) * [each.unit_time for each in made],
        setup=np.vstack([changeovers, [each.initial_setup or 0.0 for each in made]]),
        capacity=vehicles.capacity * _MARGIN,
        vehicles=min(len(instance.customers), len(quantity) if vehicles.count is None else vehicles.count),
        load_time=float(vehicles.load_time or 0),
        unload_time=float(vehicles.unload_time or 0),
        soft=float(soft) if soft is not None and costs.lateness else math.inf,
        hard=math.inf if hard is None else hard * _MARGIN,
        production_rate=float(costs.production_time or 0),
        travel_rate=float(costs.travel_time or 0),
        lateness_rate=float(costs.lateness or 0),
        vehicle_cost=float(costs.vehicle or 0),
        slightest_overload=SLIGHTEST_SHARE * (float(quantity[1:].mean()) or 1.0),
        slightest_overtime=SLIGHTEST_SHARE * (_local_time(time, near) or (hard or 1.0) / len(quantity)),
    )


def _driving_times(instance: DeliveryInstance) -> np.ndarray:
    if instance.travel.matrix is not None:
        return dense(instance.travel.matrix)
    places, speed = instance.places, instance.travel.speed or 1.0
    if places[0].x is not None:
        points = np.array([(place.x, place.y) for place in places], float)
        return cdist(points, points) / speed
    north, east = np.radians(np.array([(place.latitude, place.longitude) for place in places], float)).T
    points = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    half_chords = np.minimum(cdist(points, points) / 2, 1)
    return np.arcsin(half_chords, out=half_chords) * (2 * EARTH_RADIUS_KM / speed)


def _nearest(time: np.ndarray) -> np.ndarray:
    count = min(len(time) - 1, NEIGHBOURS)
    near = np.zeros((len(time), count), np.int32)
    for customer in range(1, len(time)):
        apart = np.minimum(time[customer, 1:], time[1:, customer])
        apart[customer - 1] = -1
        closest = np.argpartition(apart, count - 1)[:count]
        near[customer] = 1 + closest[np.argsort(apart[closest], kind="stable")]
    return near


def _local_time(time: np.ndarray, near: np.ndarray) -> float:
    if near.shape[1] == 1:
        return float(time[0, 1])
    return float(np.take_along_axis(time[1:], near[1:, 1:6], axis=1).mean())

"""The evaluator's driving times."""

from math import asin, cos, dist, radians, sin, sqrt
from typing import Any

from app.problems.delivery.schema import EARTH_RADIUS_KM, DeliveryInstance


class Roads:
    def __init__(self, instance: DeliveryInstance) -> None:
        self._travel = instance.travel
        self._places: list[Any] = instance.places

    def time(self, origin: int, destination: int) -> float | None:
        """Between places numbered as in the matrix. None if there is no road."""
        if origin == destination:
            return 0.0
        if self._travel.matrix is not None:
            return self._travel.matrix[origin][destination]
        here, there = self._places[origin], self._places[destination]
        distance = _great_circle(here, there) if here.x is None else dist((here.x, here.y), (there.x, there.y))
        return distance / (self._travel.speed or 1)


def _great_circle(here: Any, there: Any) -> float:
    north, east = radians(there.latitude - here.latitude), radians(there.longitude - here.longitude)
    haversine = sin(north / 2) ** 2 + cos(radians(here.latitude)) * cos(radians(there.latitude)) * sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * asin(min(1.0, sqrt(haversine)))

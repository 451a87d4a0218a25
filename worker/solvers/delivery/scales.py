"""Prices and temperatures in the instance's own units."""

import numpy as np

from worker.solvers.delivery.tables import SLIGHTEST_SHARE, Region

VEHICLE_SHARE = 0.02
LATENESS_SHARE = 0.5


def setup_cost(region: Region) -> float:
    """Of a typical changeover."""
    allowed = region.setup[np.isfinite(region.setup)]
    return region.production_rate * float(allowed.mean())


def longest_day(region: Region) -> float:
    """No product is finished later."""
    return float(region.work.sum() + region.setup.max(axis=0, where=np.isfinite(region.setup), initial=0).sum())


def trip_cost(region: Region) -> float:
    """What serving a customer with a vehicle of its own may cost. Never 0."""
    drive = float(region.time[0].mean() + region.time_into[0].mean())
    late = max(0.0, longest_day(region) + drive - region.soft) * float(region.quantity[1:].mean())
    return region.vehicle_cost + region.travel_rate * drive + region.lateness_rate * late or setup_cost(region) or 1.0


def move_cost(region: Region) -> float:
    """What a small change to the routes costs: the unit of temperature."""
    local = region.local_time
    lateness = region.lateness_rate * float(region.quantity[1:].mean()) * local if region.soft < np.inf else 0.0
    usual = region.travel_rate * local + LATENESS_SHARE * lateness
    return usual or VEHICLE_SHARE * trip_cost(region)


def fair_prices(region: Region) -> np.ndarray:
    """At these, one customer too many for a vehicle, or one drive too many, costs as much as another trip."""
    units = np.array([region.slightest_overload, region.slightest_overtime, SLIGHTEST_SHARE / 2]) / SLIGHTEST_SHARE
    return np.array([trip_cost(region), trip_cost(region), trip_cost(region) + setup_cost(region)]) / units


def strict_prices(region: Region) -> np.ndarray:
    """At these, the slightest breach costs more than mending it."""
    worst = trip_cost(region) + region.production_rate * longest_day(region) + region.travel_rate * region.closed
    return 10 * worst / np.array([region.slightest_overload, region.slightest_overtime, SLIGHTEST_SHARE])

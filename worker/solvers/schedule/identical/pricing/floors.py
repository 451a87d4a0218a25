"""What prices prove, whatever they are: a plan's sequences together earn the prices of all orders, less their cost."""

import math

import numpy as np

from worker.solvers.schedule.identical.bounds import Floor, rounded_up
from worker.solvers.schedule.identical.pricing.market import Market, Offers
from worker.solvers.schedule.identical.steps import Steps
from worker.solvers.schedule.identical.tables import FREE_TIME, TOTAL_SETUP

TOLERANCE = 1e-11
"""Of the sums of prices and loads, for rounding error."""


def priced_floor(steps: Steps, market: Market, offers: Offers) -> Floor:
    """From the offers over every arc of a relaxed grid."""
    grid, counts = market.grid, np.arange(1, steps.machines + 1)
    earned = offers.table.max(axis=0)
    error = TOLERANCE * (np.abs(market.prices).max() + steps.limit) * (steps.orders + grid.capacity)
    total = market.prices.sum() - error
    if steps.shop.objective == TOTAL_SETUP:
        return Floor(1, rounded_up(steps, float((total - counts * earned.max()).min())))
    # The most that the prices on one machine can sum to, for each load that it does not pass.
    worth = np.maximum.accumulate(earned + grid.grain * np.arange(len(earned)))
    if not len(enough := counts[counts * worth[-1] >= total]):
        return Floor(steps.machines + 1, math.inf)
    fewest = int(enough[0])
    if steps.shop.objective == FREE_TIME:
        lightest = grid.load(int(np.argmax(worth >= total - (fewest - 1) * worth[-1] - error)))
        return Floor(fewest, rounded_up(steps, (fewest - 1) * steps.shop.available + lightest))
    # Its fewest machines hold only for plans within the grid, which may end at the best plan's makespan.
    return Floor(1, rounded_up(steps, grid.load(int(np.argmax(np.maximum(worth, steps.machines * worth) >= total)))))

"""The cheapest sites that cover a tier's demand: a knapsack in each period, linked by the goods that are ahead.

Quantities lie on a grid. Every rounding gives more room or asks for less, so the cost is never too high.
"""

import math
from typing import NamedTuple

import numpy as np

from worker.solvers.compiled import kernel, routine
from worker.solvers.network.bounds.covers.tiers import Tier
from worker.solvers.records import record
from worker.solvers.references import by_reference

STEPS_PER_PERIOD, MOST_STEPS = 400, 3_000
CHOICES, LINKED_CHOICES = 1_024, 24
"""The most sets of sites that are told apart in a period; fewer where goods can be ahead."""

PERIOD = record(
    "free ahead_price bypass_price ahead bypass",
    integers="due most_ahead bypassable first_site last_site choices",
)
SITE = record("capacity cost", integers="opened")
CHOICE = record("room cost", integers="before takes")
BYPASSING = -1


class Knapsacks(NamedTuple):
    periods: np.ndarray
    sites: np.ndarray
    """A site with a cost below 0 is opened in any case, and one with an infinite cost never."""
    choices: np.ndarray
    """For each period a row before its first site, and one after each: the sets that no other beats, by room."""
    costs: np.ndarray
    """For two periods in turn, the least cost of being so far ahead; and then that of having so much."""
    picks: np.ndarray
    surcharges: np.ndarray
    """By period and amount: what else it costs to be so far ahead. It never falls as the amount grows."""
    step: np.ndarray


def knapsacks_of(tier: Tier) -> Knapsacks:
    count = len(tier.due)
    possible = np.bincount(tier.counts.indices, minlength=2 * count) > 0
    later = (tier.due[::-1].cumsum()[::-1] - tier.due) * possible[:count]
    step = max(
        tier.due.max() / STEPS_PER_PERIOD / (1 if later.any() or possible.any() else 50), later.max() / MOST_STEPS
    )
    periods, sites = np.zeros(count, PERIOD), np.zeros(len(tier.gates), SITE)
    periods["due"], periods["most_ahead"] = np.floor(tier.due / step * (1 - 1e-9)), np.ceil(later / step)
    periods["bypassable"] = possible[count:]
    periods["free"] = np.minimum(tier.free / step + possible[count:], 1e9)
    periods["first_site"], periods["last_site"] = tier.starts[:-1], tier.starts[1:]
    sites["capacity"] = tier.capacities / step
    width = int((periods["due"] + periods["most_ahead"]).max()) + 1
    choices, picks = np.zeros((len(sites) + count, 2 * CHOICES + 2), CHOICE), np.zeros((count, width), np.int16)
    surcharges = np.zeros((count, periods["most_ahead"].max() + 1))
    return Knapsacks(periods, sites, choices, np.zeros((2, width)), picks, surcharges, np.array([step]))


@routine
def _thin(row: np.ndarray, count: int, most: int) -> int:
    """Neighbours become one, with the room of the larger and the cost of the smaller."""
    if count <= most:
        return count
    width, kept, start = (row[count - 1].room - row[0].room) / (most - 1), 0, row[0].room
    for number in range(1, count):
        if row[number].room >= start + width:
            kept, start = kept + 1, row[number].room
            row[kept].cost, row[kept].before, row[kept].takes = row[number].cost, row[number].before, row[number].takes
        row[kept].room = row[number].room
    return kept + 1


@routine
def _add_site(old: np.ndarray, count: int, new: np.ndarray, capacity: float, cost: float, enough: float) -> int:
    """Merge the sets without the site and those with it, from the cheapest on."""
    without = count if cost < 0 else 0
    holding, size = count if cost == math.inf else 0, 0
    while without < count or holding < count:
        takes = without == count or (holding < count and old[holding].cost + cost < old[without].cost)
        before = holding if takes else without
        room = min(old[before].room + capacity * takes, enough)
        if size == 0 or room > new[size - 1].room:
            choice = new[size]
            choice.room, choice.before, choice.takes = room, before, takes
            choice.cost = old[before].cost + (cost if takes else 0.0)
            size += 1
        holding, without = holding + takes, without + (not takes)
    return _thin(new, size, CHOICES)


@routine
def list_choices(cover: Knapsacks, number: int, enough: float) -> int:
    """Fill a period's rows of choices. Returns how many the last one has."""
    period = cover.periods[number]
    row = period.first_site + number
    cover.choices[row, 0].room, cover.choices[row, 0].cost, count = min(period.free, enough), 0.0, 1
    for entry in range(period.first_site, period.last_site):
        site, row = cover.sites[entry], row + 1
        count = _add_site(cover.choices[row - 1], count, cover.choices[row], site.capacity, site.cost, enough)
    return count


@routine
def open_sites(cover: Knapsacks, number: int, pick: int) -> None:
    """Those of a choice in the period's last row."""
    period = cover.periods[number]
    for entry in range(period.last_site - 1, period.first_site - 1, -1):
        choice = cover.choices[entry + number + 1, pick]
        cover.sites[entry].opened, pick = choice.takes, choice.before


@routine
def _cost_period(cover: Knapsacks, number: int, stocked: int) -> None:
    """`stocked` is the most that can be ahead at its start."""
    period, ahead, having, picks = cover.periods[number], cover.costs[0], cover.costs[1], cover.picks[number]
    row, most = period.last_site + number, period.due + period.most_ahead
    least, count = 0 if period.bypassable else period.due, list_choices(cover, number, float(most))
    count = _thin(cover.choices[row], count, CHOICES if least == most else LINKED_CHOICES)
    for amount in range(least, most + 1):
        having[amount] = math.inf
    for pick in range(count):
        room, cost = math.ceil(cover.choices[row, pick].room), cover.choices[row, pick].cost
        for amount in range(least, min(most, room + stocked) + 1):
            if cost + ahead[max(amount - room, 0)] < having[amount]:
                having[amount], picks[amount] = cost + ahead[max(amount - room, 0)], pick
    for amount in range(1, (most + 1) * period.bypassable):
        if having[amount - 1] + period.bypass_price * cover.step[0] < having[amount]:
            having[amount], picks[amount] = having[amount - 1] + period.bypass_price * cover.step[0], BYPASSING
    for amount in range(period.most_ahead + 1):
        charge = period.ahead_price * cover.step[0] * amount + cover.surcharges[number, amount]
        ahead[amount] = having[period.due + amount] + charge


@kernel
def cheapest_cover(arrays: Knapsacks) -> float:
    """Also notes the sites that it opens, and the goods that are ahead or bypass."""
    cover, stocked = by_reference(arrays), 0
    cover.costs[0, 0] = 0.0
    for number in range(len(cover.periods)):
        _cost_period(cover, number, stocked)
        stocked = cover.periods[number].most_ahead
    amount = 0
    for number in range(len(cover.periods) - 1 if cover.costs[0, 0] < math.inf else -1, -1, -1):
        period = cover.periods[number]
        period.ahead, period.bypass, amount = amount * cover.step[0], 0.0, amount + period.due
        while cover.picks[number, amount] == BYPASSING:
            period.bypass, amount = period.bypass + cover.step[0], amount - 1
        pick = cover.picks[number, amount]
        amount = max(amount - math.ceil(cover.choices[period.last_site + number, pick].room), 0)
        open_sites(cover, number, pick)
    return cover.costs[0, 0]

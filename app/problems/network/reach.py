"""How far lanes can take each product. A set of products is the bits of an integer, and moves all at once."""

from collections import defaultdict, deque
from collections.abc import Iterable

from app.problems.network.assortment import Assortment, BySite

_MOST_BITS = 10**9
"""Products x (sites + lanes). Beyond it the sets alone would take hundreds of megabytes."""
_MOST_PASSES = 20
_FREE_STEPS = 200_000
_EVERYTHING = -1


class TooTangled(Exception):
    """Following the lanes would take more time or memory than reading an instance may."""


class Reach:
    def __init__(self, assortment: Assortment, sources: BySite) -> None:
        self.lanes = [(lane.origin, lane.destination) for lane in assortment.instance.lanes if lane.period is None]
        sites = assortment.site_type
        if len(assortment.products) * (len(sites) + len(self.lanes)) > _MOST_BITS:
            raise TooTangled
        self._products = assortment.products
        self._bit = {product: number for number, product in enumerate(self._products)}

        finished = ~self.bits(assortment.materials)
        self._sends, self._takes = dict.fromkeys(sites, _EVERYTHING), dict.fromkeys(sites, _EVERYTHING)
        for site, kind in sites.items():
            if kind == "plant":
                self._sends[site] = finished | self.bits(assortment.listed[site])
                self._takes[site] = self.bits(assortment.listed[site] | assortment.used[site])
            elif kind == "retailer":
                self._takes[site] = self.bits(assortment.wanted[site])
            elif site in assortment.listed_only:
                self._takes[site] = self.bits(assortment.listed[site])
        self.present = {site: self.bits(sources[site]) for site in sites}
        self._spread(sorted(sites, key=lambda site: ("supplier", "plant", "dc", "retailer").index(str(sites[site]))))

    def bits(self, products: Iterable[str]) -> int:
        flags = bytearray(len(self._products) // 8 + 1)
        for number in map(self._bit.__getitem__, products):
            flags[number >> 3] |= 1 << (number & 7)
        return int.from_bytes(flags, "little")

    def cargo(self, origin: str, destination: str) -> int:
        return self.present[origin] & self._sends[origin] & self._takes[destination]

    def lacking(self, site: str, products: set[str]) -> set[str]:
        flags = self.present[site].to_bytes(len(self._products) // 8 + 1, "little")
        return {product for product in products if not flags[self._bit[product] >> 3] >> (self._bit[product] & 7) & 1}

    def keep_to_uses(self, wanted: dict[str, int]) -> None:
        """These sites take only what they want, and what they can pass on."""
        useful, origins = dict.fromkeys(self.present, _EVERYTHING) | wanted, defaultdict[str, list[str]](list)
        for origin, destination in dict.fromkeys(self.lanes):
            origins[destination] += [origin] * (origin in wanted)
        queue, steps = deque(origins), _MOST_PASSES * len(self.lanes) + _FREE_STEPS
        while queue:
            destination = queue.popleft()
            if (steps := steps - len(origins[destination])) < 0:
                return
            for origin in origins[destination]:
                if (grown := useful[origin] | (useful[destination] & self.cargo(origin, destination))) != useful[
                    origin
                ]:
                    useful[origin] = grown
                    queue.append(origin)
        for site in wanted:
            self._takes[site] &= useful[site]
            self.present[site] &= useful[site]

    def _spread(self, sites: list[str]) -> None:
        destinations = defaultdict(list)
        for origin, destination in dict.fromkeys(self.lanes):
            destinations[origin].append(destination)
        queue, waiting = deque(sites), set(sites)
        steps = _MOST_PASSES * len(self.lanes) + _FREE_STEPS
        while queue:
            waiting.remove(origin := queue.popleft())
            if (steps := steps - len(destinations[origin])) < 0:
                raise TooTangled
            for destination in destinations[origin]:
                grown = self.present[destination] | self.cargo(origin, destination)
                if grown != self.present[destination]:
                    self.present[destination] = grown
                    if destination not in waiting:
                        waiting.add(destination)
                        queue.append(destination)

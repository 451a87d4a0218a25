"""Which products can turn up at which sites, and on which lanes. A *position* is a site and a product."""

import numpy as np

from worker.solvers.network.model.flows import spans
from worker.solvers.network.model.recipes import Recipes
from worker.solvers.network.model.tables import DC, PLANT, RETAILER, SUPPLIER, Tables, find


class Positions:
    """Arrays by position, in the order of sites and then products."""

    def __init__(self, tables: Tables, recipes: Recipes) -> None:
        self._tables = tables
        receipts, demand, lines = tables.receipts, tables.demand, recipes.ingredients
        received = tables.key(receipts["site"], receipts["product"])
        wanted = np.unique(tables.key(demand["site"], demand["product"]))
        named = tables.key(recipes.site[lines["recipe"]], lines["material"])
        made = tables.listed[recipes.row]

        listed_type = tables.site_type[self._split(tables.listed)[0]]
        stocked = (tables.initial_stock > 0) | (tables.safety_stock > 0).any(axis=1)
        sources = np.concatenate([tables.listed[(listed_type == SUPPLIER) | stocked[:-1]], made, received])
        at_retailers = wanted[self._split(wanted)[0] >= tables.facilities]
        accepted = np.unique(np.concatenate([tables.listed[listed_type != SUPPLIER], named, at_retailers]))
        sending, self.lane, product = self._spread(np.unique(sources[self._may_send(sources)]), accepted)

        needed = named[lines["quantity"] > 0]
        sending, self.lane, product = self._without_dead_ends(sending, product, np.concatenate([wanted, needed]))
        arriving = tables.key(tables.destination[self.lane], product)
        self.keys = np.unique(np.concatenate([tables.listed, sending, arriving, needed, received, wanted]))
        self.site, self.product = self._split(self.keys)
        self.row, self.site_type = find(tables.listed, self.keys), tables.site_type[self.site]
        """`row` is -1, the defaults, where the instance has none."""
        self.origin, self.destination = self.at(tables.origin[self.lane], product), find(self.keys, arriving)
        """With `lane`: each product that a lane can carry."""

        self.sells = (self.site_type == SUPPLIER) & (self.row >= 0)
        self.receives = (self.site_type == DC) & np.isin(self.keys, arriving)
        keeps = self._may_send(self.keys) & (self.site_type != SUPPLIER)
        self.stocks = keeps & np.isin(self.keys, np.concatenate([sending, needed]))
        late = demand[demand["deadline"] > demand["period"]]
        patient = np.isin(self.keys, tables.key(late["site"], late["product"]))
        self.passes = np.where(self.site_type == RETAILER, patient, (self.site_type == PLANT) & ~keeps)
        """Goods are used as they arrive, at a node of their own."""
        self.passes &= (self.site_type == RETAILER) | np.isin(self.keys, np.concatenate([needed, wanted]))
        if not tables.tiered:
            self.passes |= (self.site_type == PLANT) & ~keeps & np.isin(self.keys, arriving)

    def __len__(self) -> int:
        return len(self.keys)

    def at(self, site: np.ndarray, product: np.ndarray) -> np.ndarray:
        return find(self.keys, self._tables.key(site, product))

    def _split(self, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.divmod(keys, max(len(self._tables.products), 1))

    def _may_send(self, keys: np.ndarray) -> np.ndarray:
        tables, (site, product) = self._tables, self._split(keys)
        passing = (tables.site_type[site] == PLANT) & tables.is_material[product] & (find(tables.listed, keys) < 0)
        return (site < tables.facilities) & ~passing

    def _spread(self, sending: np.ndarray, accepted: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Follow the lanes from the sources. Returns all that can send goods on, and each lane with its goods."""
        fresh, lanes, products = sending, [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
        while len(fresh) > 0:
            lane, product = self._cargo(fresh, accepted)
            lanes.append(lane)
            products.append(product)
            reached = np.unique(self._tables.key(self._tables.destination[lane], product))
            fresh = np.setdiff1d(reached[self._may_send(reached)], sending, assume_unique=True)
            sending = np.concatenate([sending, fresh])
        return sending, np.concatenate(lanes), np.concatenate(products)

    def _without_dead_ends(
        self, sending: np.ndarray, product: np.ndarray, wanted: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A DC without a row for a product takes it only on the way to a use, unless there can be some left over."""
        tables, size = self._tables, len(self._tables.products)
        rules = tables.min_lot, tables.lot_multiple, tables.min_inflow, tables.safety_stock
        forced = (tables.initial_stock > 0) | np.any([rule.any(axis=1) for rule in rules], axis=0)
        spare = (tables.whole_units.sum(axis=1) > 0) | tables.min_load.any()
        spare[self._split(tables.listed[forced[:-1]])[1]] = spare[tables.receipts["product"]] = True
        made, material = np.array([line[:2] for line in tables.bill], dtype=int).reshape(-1, 2).T
        while (spare[material] & ~spare[made]).any():
            spare[made[spare[material]]] = True

        ends = (tables.key(site[self.lane], product) for site in (tables.origin, tables.destination))
        keys, (origin, destination) = np.unique(np.stack(list(ends)), return_inverse=True)
        useful = spare[keys % max(size, 1)] | np.isin(keys, np.concatenate([wanted, tables.listed]))
        useful |= (tables.site_type[self._split(keys)[0]] != DC) | ~np.isin(np.arange(len(keys)), destination)
        while (leading := useful[destination] & ~useful[origin]).any():
            useful[origin[leading]] = True
        kept = useful[destination]
        return np.setdiff1d(sending, keys[~useful]), self.lane[kept], product[kept]

    def _cargo(self, sending: np.ndarray, accepted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each lane the shorter list is taken, its origin's or its destination's, and sought in the other."""
        tables = self._tables

        def stretch(keys: np.ndarray, site: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            first = np.searchsorted(keys, tables.key(site, 0))
            return first, np.searchsorted(keys, tables.key(site + 1, 0)) - first

        (first_sent, sent), (first_taken, taken) = (
            stretch(sending, tables.origin),
            stretch(accepted, tables.destination),
        )
        takes_all = ((tables.site_type == DC) & ~tables.listed_only)[tables.destination]
        by_origin = takes_all | (sent <= taken)
        counts = np.where(by_origin, sent, taken)
        lane = np.repeat(np.arange(len(counts)), counts)
        entries = spans(np.where(by_origin, first_sent, len(sending) + first_taken), counts)
        product = self._split(np.concatenate([sending, accepted])[entries])[1]
        carried = find(sending, tables.key(tables.origin[lane], product)) >= 0
        carried &= takes_all[lane] | (find(accepted, tables.key(tables.destination[lane], product)) >= 0)
        return lane[carried], product[carried]

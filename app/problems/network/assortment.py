"""Which products each site of a valid instance sells, makes, uses and takes in."""

from collections import defaultdict
from functools import cached_property
from operator import attrgetter

from app.problems.network.overrides import by_key
from app.problems.network.schema import NetworkInstance

BySite = defaultdict[str, set[str]]


class Assortment:
    """A *position* is a site and a product."""

    def __init__(self, instance: NetworkInstance) -> None:
        self.instance, self.horizon = instance, len(instance.periods)
        self.site_type = {site.id: site.type for site in instance.sites if site.period is None}
        self.listed_only = {site.id for site in instance.sites if site.listed_only}
        self.products = [product.id for product in instance.products if product.period is None]
        self.offers = by_key(instance.site_products, attrgetter("site", "product"), self.horizon)

        self.bills: dict[tuple[str | None, str], list[int]] = {}
        """The numbers of the rows, by site and product."""
        for number, row in enumerate(instance.bill_of_materials):
            self.bills.setdefault((row.site, row.product), []).append(number)
        self.materials = {row.material for row in instance.bill_of_materials}
        self.raw = self.materials - {product for _, product in self.bills}

        self.listed: BySite = defaultdict(set)
        self.made: BySite = defaultdict(set)
        for (site, product), offer in self.offers.items():
            self.listed[site].add(product)
            if self.site_type[site] == "plant" and any(offer.values("makes", product not in self.raw)):
                self.made[site].add(product)

    @cached_property
    def used(self) -> BySite:
        """The materials that each plant's recipes name."""
        rows = self.instance.bill_of_materials
        named = {key: {rows[number].material for number in numbers} for key, numbers in self.bills.items()}
        used: BySite = defaultdict(set)
        for plant, products in self.made.items():
            for product in products:
                used[plant].update(named.get((None, product), ()), named.get((plant, product), ()))
        return used

    @cached_property
    def wanted(self) -> BySite:
        wanted: BySite = defaultdict(set)
        for row in self.instance.demand:
            wanted[row.site].add(row.product)
        return wanted

    def sources(self) -> BySite:
        """What each site can have without lanes."""
        sources: BySite = defaultdict(set, {plant: set(products) for plant, products in self.made.items()})
        for row in self.instance.site_products:
            if row.initial_stock or self.site_type[row.site] == "supplier":
                sources[row.site].add(row.product)
        for receipt in self.instance.receipts:
            if receipt.quantity:
                sources[receipt.site].add(receipt.product)
        return sources

    def may_send(self, site: str, product: str) -> bool:
        kind = self.site_type[site]
        return kind == "dc" or product in self.listed[site] or (kind == "plant" and product not in self.materials)

    def may_receive(self, site: str, product: str) -> bool:
        choosy = self.site_type[site] == "plant" or site in self.listed_only
        return not choosy or product in self.listed[site] or product in self.used[site]

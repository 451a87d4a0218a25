"""What a chromosome's columns stand for. A column is a site, a product and a period, nested in that order."""

from typing import NamedTuple

import numpy as np

ORDERS, PLANTS, RUNS, SUPPLIERS = range(4)
"""A chromosome's rows. A product's second and later materials each add a row of suppliers."""

GENE = np.int16


class Echelon(NamedTuple):
    """The DCs, or the plants. Arrays are by column; those on sources also by row of sources and by gene."""

    latest_start: np.ndarray
    """The last period in which a lot that serves this one can start, or NONE."""
    keeps: np.ndarray
    """Whether stock can be carried into this period."""
    setup_cost: np.ndarray
    unit_cost: np.ndarray
    carrying_cost: np.ndarray
    """Of holding a unit from the first period to this one."""
    source: np.ndarray
    """The site that a gene names or, if that one cannot deliver, the next that can."""
    source_cost: np.ndarray
    departure: np.ndarray


class Chain(NamedTuple):
    products: int
    periods: int
    demand: np.ndarray
    dcs: Echelon
    plants: Echelon

    @property
    def shape(self) -> tuple[int, int]:
        """A chromosome's rows and columns."""
        return SUPPLIERS + self.plants.source.shape[1], max(len(self.dcs.keeps), len(self.plants.keeps))

    def columns_of(self, product: int) -> np.ndarray:
        return np.arange(self.shape[1]).reshape(-1, self.products, self.periods)[:, product].ravel()

    def only(self, product: int) -> "Chain":
        def part(array: np.ndarray) -> np.ndarray:
            by_product = array.reshape(-1, self.products, self.periods, *array.shape[1:])
            return by_product[:, product].reshape(-1, *array.shape[1:]).copy()

        dcs, plants = (Echelon(*map(part, echelon)) for echelon in (self.dcs, self.plants))
        return Chain(1, self.periods, part(self.demand), dcs, plants)


class Lots(NamedTuple):
    """A decoded chromosome, by column."""

    ordered: np.ndarray
    requested: np.ndarray
    """What the DCs' orders ask of each plant."""
    made: np.ndarray

    @classmethod
    def of(cls, chain: Chain) -> "Lots":
        return cls(np.zeros(len(chain.dcs.keeps)), np.zeros(len(chain.plants.keeps)), np.zeros(len(chain.plants.keeps)))

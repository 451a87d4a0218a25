"""The rows of `bill_of_materials` and `resource_use`, and which of them hold for a run."""

from collections.abc import Sequence

import numpy as np

from app.problems.network.evaluator.sparse import Ints, Mask, matches
from app.problems.network.evaluator.terms.index import Index, Numbering
from app.problems.network.schema import DEFAULT_RECIPE, Ingredient, ResourceUse

EVERY_RECIPE = NO_FAMILY = -1


class Bills:
    """Arrays by row."""

    def __init__(self, index: Index, rows: Sequence[Ingredient]) -> None:
        self._products = len(index.products)
        self.product = index.products.encode(row.product for row in rows)
        self.material = index.products.encode(row.material for row in rows)
        self.quantity = np.array([row.quantity for row in rows], np.float64)
        self.recipe = _recipes(index, rows)

        general = {(row.product, row.material, row.recipe): at for at, row in enumerate(rows) if row.site is None}
        own = [(at, index.sites.number[row.site], row) for at, row in enumerate(rows) if row.site is not None]
        self._general = np.fromiter(general.values(), np.int64)
        self._own = np.array([at for at, _, _ in own], np.int64)
        self._own_position = np.array([site for _, site, _ in own], np.int64) * self._products + self.product[self._own]
        replacements = ((site, general.get((row.product, row.material, row.recipe))) for _, site, row in own)
        self._replaced = np.array([site * len(rows) + at for site, at in replacements if at is not None], np.int64)

    def rows_of(self, positions: Ints) -> tuple[Ints, Ints]:
        """Pairs of an entry of `positions` and a row of its bill, whatever the recipe."""
        sites, products = np.divmod(positions, self._products)
        entry, found = matches(products, self.product[self._general])
        row = self._general[found]
        stands = ~np.isin(sites[entry] * len(self.product) + row, self._replaced)
        own_entry, own = matches(positions, self._own_position)
        return np.concatenate([entry[stands], own_entry]), np.concatenate([row[stands], self._own[own]])


class Routings:
    """Arrays by row. A family's number stands for its name on one resource."""

    def __init__(self, index: Index, rows: Sequence[ResourceUse]) -> None:
        self._position = np.array([index.position(row.site, row.product) for row in rows], np.int64)
        self.resource = index.resources.encode(row.resource for row in rows)
        self.recipe = _recipes(index, rows)
        self.unit_time = np.array([row.unit_time or 0 for row in rows], np.float64)
        self.setup_time = np.array([row.setup_time or 0 for row in rows], np.float64)
        named = [(row.resource, row.family) for row in rows]
        families = Numbering(dict.fromkeys(key for key in named if key[1] is not None))
        self.family = np.array([families.number.get(key, NO_FAMILY) for key in named], np.int64)

    def rows_of(self, positions: Ints) -> tuple[Ints, Ints]:
        """Pairs of an entry of `positions` and a row for it, whatever the recipe."""
        return matches(positions, self._position)


def rows_of_runs(table: Bills | Routings, positions: Ints, recipes: Ints) -> tuple[Ints, Ints]:
    """Pairs of a run and a row that holds for it."""
    run, row = table.rows_of(positions)
    holds = (table.recipe[row] == EVERY_RECIPE) | (table.recipe[row] == recipes[run])
    return run[holds], row[holds]


def recipes_exist(index: Index, tables: Sequence[Bills | Routings], positions: Ints, recipes: Ints) -> Mask:
    has_names, is_named = np.zeros((2, len(positions)), bool)
    for table in tables:
        run, row = table.rows_of(positions)
        has_names[run[table.recipe[row] != EVERY_RECIPE]] = True
        is_named[run[table.recipe[row] == recipes[run]]] = True
    return np.where(has_names, is_named, recipes == index.recipes.number[DEFAULT_RECIPE])


def _recipes(index: Index, rows: Sequence[Ingredient | ResourceUse]) -> Ints:
    return np.array(
        [EVERY_RECIPE if row.recipe is None else index.recipes.number[row.recipe] for row in rows], np.int64
    )

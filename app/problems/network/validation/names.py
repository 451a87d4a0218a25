"""The ids that an instance declares."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from app.problems.faults import Fault
from app.problems.network.schema import DEFAULT_RECIPE, NetworkInstance
from app.problems.reading import Unreadable
from app.problems.suggestions import Vocabulary


class Names:
    def __init__(self, instance: NetworkInstance) -> None:
        declared = {
            "site": [site.id for site in instance.sites],
            "product": [product.id for product in instance.products],
            "period": instance.periods,
            "resource": [resource.id for resource in instance.resources],
        }
        # Where no id could be read, every reference would fail and bury the one fault that matters.
        self._unreadable = {
            noun for noun, ids in declared.items() if ids and all(isinstance(name, Unreadable) for name in ids)
        }
        sites, products, periods, resources = (_vocabulary(noun, ids) for noun, ids in declared.items())
        self.by_field = {
            "site": sites,
            "origin": sites,
            "destination": sites,
            "product": products,
            "material": products,
            "period": periods,
            "served_period": periods,
            "resource": resources,
            "recipe": _recipes(instance),
        }
        # In reverse, so that the first of two rows for one id stands.
        self.site_type = {
            site.id: site.type
            for site in reversed(instance.sites)
            if site.period is None and site.id in sites and site.type and not isinstance(site.type, Unreadable)
        }

    def unknown_ids(
        self, table: str, rows: Sequence[Any], fields: Sequence[str], getter: Callable[[str], Callable[[Any], Any]]
    ) -> Iterator[Fault]:
        fields = [field for field in fields if self.by_field[field].noun not in self._unreadable]
        unknown = {
            field: set(map(getter(field), rows)) - self.by_field[field].names.keys() - {None} for field in fields
        }
        if not any(unknown.values()):
            return
        for number, row in enumerate(rows):
            for field in fields:
                if (name := getter(field)(row)) in unknown[field]:
                    message = self.by_field[field].unknown(name)
                    yield Fault(place=f"{table}[{number}].{field}", value=name, message=message)


def _recipes(instance: NetworkInstance) -> Vocabulary:
    named = [row.recipe for row in instance.bill_of_materials] + [row.recipe for row in instance.resource_use]
    remedy = "name a recipe from bill_of_materials or resource_use"
    return Vocabulary("recipe", filter(None, [DEFAULT_RECIPE, *named]), remedy=remedy)


def _vocabulary(noun: str, ids: list[str]) -> Vocabulary:
    return Vocabulary(noun, (name for name in ids if not isinstance(name, Unreadable)), remedy=f"add it to {noun}s")

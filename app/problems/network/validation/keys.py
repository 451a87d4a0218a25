"""Rows are unique, overrides have a base row, and references lead somewhere."""

from collections.abc import Callable, Iterator
from operator import attrgetter
from typing import Any

from app.problems.faults import Fault
from app.problems.keys import Key, repeats, spelled
from app.problems.network.schema import NetworkInstance
from app.problems.network.validation.names import Names
from app.problems.quoting import quoted
from app.problems.reading import Unreadable

_REFERENCES = {
    "products": ("period",),
    "sites": ("period",),
    "site_products": ("site", "product", "period"),
    "lanes": ("origin", "destination", "period"),
    "lane_costs": ("origin", "destination", "product", "period"),
    "open_limits": ("period",),
    "demand": ("site", "product", "period"),
    "receipts": ("site", "product", "period"),
    "bill_of_materials": ("product", "material", "site"),
    "resources": ("period",),
    "resource_use": ("resource", "site", "product"),
}

_OVERRIDABLE: dict[str, Callable[[Any], Key]] = {
    "products": lambda row: (row.id,),
    "sites": lambda row: (row.id,),
    "site_products": attrgetter("site", "product"),
    "lanes": attrgetter("lane"),
    "lane_costs": lambda row: (*row.lane, row.product),
    "open_limits": lambda row: (row.type,),
    "resources": lambda row: (row.id,),
}

_WITHOUT_PERIODS = {
    "bill_of_materials": attrgetter("product", "material", "site", "recipe"),
    "resource_use": attrgetter("resource", "site", "product", "recipe"),
}


def references_exist(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for table, fields in _REFERENCES.items():
        yield from names.unknown_ids(table, getattr(instance, table), fields, attrgetter)


def keys_are_unique(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    yield from repeats("periods", [(period,) for period in instance.periods])
    for table, key in _OVERRIDABLE.items():
        rows = getattr(instance, table)
        yield from repeats(table, [key(row) if row.period is None else (*key(row), row.period) for row in rows])
    for table, fields in _WITHOUT_PERIODS.items():
        yield from repeats(table, map(fields, getattr(instance, table)))


def overrides_have_a_base_row(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    for table, key in _OVERRIDABLE.items():
        rows = getattr(instance, table)
        overrides = [(number, row) for number, row in enumerate(rows) if row.period is not None]
        bases = {key(row) for row in rows if row.period is None} if overrides else set()
        for number, row in overrides:
            if key(row) not in bases and _ids_are_known(row, _REFERENCES[table], names):
                message = f"there is no base row for {spelled(key(row))} to override; add one without a period"
                yield Fault(place=f"{table}[{number}]", value=", ".join(key(row)), message=message)


def lane_costs_have_a_lane(instance: NetworkInstance, names: Names) -> Iterator[Fault]:
    lanes = {lane.lane for lane in instance.lanes} if instance.lane_costs else set()
    if lanes and all(isinstance(origin, Unreadable) for origin, _, _ in lanes):
        return
    for number, row in enumerate(instance.lane_costs):
        if row.lane not in lanes and _ids_are_known(row, ("origin", "destination"), names):
            origin, destination, mode = map(quoted, row.lane)
            message = f"no lane from {origin} to {destination} by mode {mode}; add it to lanes, or correct the mode"
            yield Fault(place=f"lane_costs[{number}]", value=", ".join(row.lane), message=message)


def _ids_are_known(row: Any, fields: tuple[str, ...], names: Names) -> bool:
    """A misspelt id has its own fault, and correcting it may well mend the row."""
    return not isinstance(row.period, Unreadable) and all(
        getattr(row, field) in names.by_field[field] for field in fields if field != "period"
    )

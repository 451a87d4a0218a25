"""Reads a document of tables, and reports faults of form and of meaning together."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain
from typing import Any, NotRequired, get_args, get_origin, get_type_hints

from pydantic import BaseModel, TypeAdapter, ValidationError
from typing_extensions import is_typeddict

from app.problems.faults import MAX_FAULTS, Fault, InvalidInput, Model, raise_any, shape_faults
from app.problems.garbage import collector_paused
from app.problems.shape import Location, place_of, type_at


class Unreadable(str):
    """Stands in for a malformed value. It equals no valid id, and no stand-in from another place."""

    @classmethod
    def at(cls, location: Location) -> "Unreadable":
        return cls(f"\0{place_of(location)}")


@collector_paused()
def read(model: type[Model], document: Any, check: Callable[[Model], Iterable[Fault]]) -> Model:
    """Read decoded JSON as `model`, or raise InvalidInput with its faults of form and those that `check` finds.

    If the form is faulty, `check` gets what could be read: a malformed value is an `Unreadable`, a malformed table is
    one malformed row, and a malformed object is None. What it reports about the malformed places is dropped.
    """
    try:
        whole = model.model_validate(document)
    except ValidationError as error:
        faults = shape_faults(model, error)
        if len(faults) == MAX_FAULTS or not isinstance(document, dict):
            raise InvalidInput(faults) from None
        malformed: list[Location] = [item["loc"] for item in error.errors()]
        raise InvalidInput(chain(faults, _beyond(malformed, check(_salvage(model, document, malformed))))) from None
    raise_any(check(whole))
    return whole


def _beyond(malformed: list[Location], faults: Iterable[Fault]) -> Iterator[Fault]:
    malformed = [(*location, 0) if len(location) == 1 else location for location in malformed]
    places = {place_of(location) for location in malformed}
    rows = {place_of(location[:2]) for location in malformed}
    for fault in faults:
        if fault.place not in places and fault.place not in rows and fault.place.rpartition(".")[0] not in places:
            yield fault


def _salvage(model: type[Model], document: dict[str, Any], malformed: list[Location]) -> Model:
    damaged = {tuple(location[:2]) for location in malformed}
    tables: dict[str, Any] = {}
    for table, field in model.model_fields.items():
        declared, given = type_at(model, [table]), document.get(table)
        if given is None and not field.is_required():
            continue
        if get_origin(declared) is not list:
            value = Unreadable.at((table,)) if (table,) in damaged else _read_value(declared, given, (table,))
            is_object = isinstance(declared, type) and issubclass(declared, BaseModel)
            tables[table] = None if is_object and isinstance(value, Unreadable) else value
            continue
        row_type = get_args(declared)[0]
        if (table,) in damaged:
            tables[table] = [_salvage_row(row_type, None, (table, 0))]
            continue
        tables[table] = [
            _salvage_row(row_type, row, (table, number))
            if (table, number) in damaged
            else _read_value(row_type, row, (table, number))
            for number, row in enumerate(given if isinstance(given, list) else [])
        ]
    return model.model_construct(**tables)


def _salvage_row(row_type: Any, row: Any, location: Location) -> Any:
    is_model = isinstance(row_type, type) and issubclass(row_type, BaseModel)
    if not is_model and not is_typeddict(row_type):
        return Unreadable.at(location)
    given = row if isinstance(row, dict) else {}
    hints = get_type_hints(row_type, include_extras=True)
    hints = {field: get_args(hint)[0] if get_origin(hint) is NotRequired else hint for field, hint in hints.items()}
    values = {
        field: _read_value(hints[field], given.get(field), (*location, field))
        for field in (row_type.model_fields if is_model else hints)
    }
    return row_type.model_construct(**values) if is_model else values


def _read_value(declared: Any, value: Any, location: Location) -> Any:
    try:
        return _adapter(declared).validate_python(value)
    except ValidationError:
        return Unreadable.at(location)


@cache
def _adapter(declared: Any) -> TypeAdapter[Any]:
    return TypeAdapter(declared)

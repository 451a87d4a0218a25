"""Pydantic's errors, reworded to say what to do."""

from collections.abc import Sequence
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from pydantic import BaseModel
from pydantic_core import ErrorDetails
from typing_extensions import is_typeddict

from app.problems.quoting import quoted, shortened
from app.problems.suggestions import Vocabulary

Location = Sequence[int | str]

_MESSAGES = {
    "missing": "this field is required; add it",
    "finite_number": "give a finite number",
    "float_type": "give a number",
    "float_parsing": "give a number",
    "int_type": "give a whole number",
    "int_parsing": "give a whole number",
    "int_from_float": "give a whole number",
    "bool_type": "give true or false",
    "bool_parsing": "give true or false",
    "string_type": "give text",
    "string_unicode": "remove the lone surrogate: text must be valid Unicode",
    "string_pattern_mismatch": "remove the NUL character",
    "list_type": "give a list",
    "dict_type": "give an object",
    "model_type": "give an object",
    "greater_than": "give a number above {gt}",
    "greater_than_equal": "give a number of at least {ge}",
    "less_than": "give a number below {lt}",
    "less_than_equal": "give a number of at most {le}",
    "too_short": "too few items; give at least {min_length}",
    "too_long": "too many items; give at most {max_length}",
    "value_error": "{error}",
}


def place_of(location: Location) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{shortened(step)}" for step in location)
    return "".join(steps).removeprefix(".")


def advice_on(model: type[BaseModel], error: ErrorDetails) -> str:
    kind, location, value = error["type"], error["loc"], error["input"]
    if kind == "extra_forbidden":
        fields = fields_of(type_at(model, location[:-1]))
        return Vocabulary("field", fields, remedy="remove it").unknown(str(location[-1]))
    if kind == "literal_error":
        return _on_literal(type_at(model, location), error)
    if kind in ("id", "text"):
        return _on_text(value)
    if kind in ("float_type", "int_type") and isinstance(value, str):
        return f"{_MESSAGES[kind]}, not text"
    if kind == "float_type" and type(value) is int:
        return "this number is too large; give a smaller one"
    if kind in _MESSAGES:
        return _MESSAGES[kind].format(**{name: _bound(bound) for name, bound in error.get("ctx", {}).items()})
    return error["msg"]


def type_at(model: type[BaseModel], location: Location) -> Any:
    """The declared type at a place in a document, or None if it cannot be told."""
    declared: Any = model
    for step in location:
        if isinstance(step, int) or get_origin(declared) is dict:
            declared = _list_among(declared)
            declared = _bare(get_args(declared)[-1]) if get_args(declared) else None
        else:
            declared = _bare(fields_of(declared).get(step))
    return declared


def fields_of(declared: Any) -> dict[str, Any]:
    if is_typeddict(declared):
        return get_type_hints(declared)
    if isinstance(declared, type) and issubclass(declared, BaseModel):
        return {field.alias or name: field.annotation for name, field in declared.model_fields.items()}
    return {}


def _bare(declared: Any) -> Any:
    """A type without its annotations and its `| None`."""
    if get_origin(declared) is Annotated:
        return _bare(get_args(declared)[0])
    if get_origin(declared) in (Union, UnionType):
        choices = [choice for choice in get_args(declared) if choice is not NoneType]
        return _bare(choices[0]) if len(choices) == 1 else declared
    return declared


def _list_among(declared: Any) -> Any:
    """Of a field that is either a single value or a table, the table."""
    choices = map(_bare, get_args(declared)) if get_origin(declared) in (Union, UnionType) else ()
    return next((choice for choice in choices if get_origin(choice) is list), declared)


def _on_literal(declared: Any, error: ErrorDetails) -> str:
    value = error["input"]
    if get_origin(declared) is Literal and isinstance(value, str):
        return f"{quoted(value)} is not allowed; {Vocabulary('value', map(str, get_args(declared))).advice(value)}"
    return f"use {error['ctx']['expected']}"


def _on_text(value: Any) -> str:
    if not isinstance(value, str):
        return "give text or a number"
    if not value:
        return "an id cannot be empty; give one"
    return "remove the NUL character" if "\0" in value else _MESSAGES["string_unicode"]


def _bound(bound: Any) -> Any:
    return (
        f"{bound:g}" if isinstance(bound, int | float) and abs(bound) < 1e16 and float(f"{bound:g}") == bound else bound
    )

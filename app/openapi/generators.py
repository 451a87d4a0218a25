"""Rewording an OpenAPI document so that generators make a working client of it. What it admits stays the same."""

import json
import re
from collections.abc import Iterator
from itertools import count
from typing import Any

from app.openapi.schemas import REFERENCE, Schema, members, named_by, reached_from, within

_UNTELLING_MODULES = {"app", "problems", "schema", "schemas"}


def suit_generators(document: dict[str, Any]) -> dict[str, Any]:
    taken: set[str] = set()
    document = _with_plain_names(document, taken)
    components = document["components"]["schemas"]
    for name, component in components.items():
        component["title"] = name
        for field, schema in component.get("properties", {}).items():
            _part_inline_classes(schema, name, field, taken)
        for schema in within(component):
            _put_demanding_first(members(schema), components)
    bodies = [
        content["schema"]
        for operations in document["paths"].values()
        for operation in operations.values()
        for content in operation.get("requestBody", {}).get("content", {}).values()
    ]
    for schema in reached_from(bodies, components):
        _describe_defaults(schema)
    return document


def _with_plain_names(document: dict[str, Any], taken: set[str]) -> dict[str, Any]:
    """Models of one name have their module's path in front. `app__problems__network__schema__X` becomes `NetworkX`."""
    components, names = document["components"]["schemas"], {}
    for old in sorted(components, key=lambda name: ("__" in name, name)):
        *modules, model = old.rstrip("_").split("__")
        package = next((module for module in modules if module not in _UNTELLING_MODULES), "")
        names[old] = _claim("", _pascal(f"{package}_{model}"), taken)
    document["components"]["schemas"] = dict(sorted((names[old], schema) for old, schema in components.items()))
    # On the text, because a discriminator's mapping holds references too.
    text = re.sub(f'"{REFERENCE}([^"]+)"', lambda found: f'"{REFERENCE}{names[found[1]]}"', json.dumps(document))
    return json.loads(text)


def _part_inline_classes(schema: Schema, parent: str, place: str, taken: set[str]) -> None:
    """openapi-python-client names a class for its place, so `Order.line_type` and `OrderLine.type` would clash."""
    if "enum" in schema or schema.get("type") == "object":
        usual = _pascal(schema.get("title", place))
        if (title := _claim(parent, usual, taken)) != usual:
            schema["title"] = title
        if isinstance(values := schema.get("additionalProperties"), dict):
            _part_inline_classes(values, parent + title, "additional_property", taken)
    if isinstance(items := schema.get("items"), dict):
        _part_inline_classes(items, parent, f"{place}_item", taken)
    for number, member in enumerate(members(schema)):
        _part_inline_classes(member, parent, f"{place}_type_{number}", taken)


def _put_demanding_first(union: list[Schema], components: dict[str, Schema]) -> None:
    """A Python client takes the first model whose required fields are there, and drops the fields that it lacks."""
    places = [place for place, member in enumerate(union) if named_by(member)]
    models = [union[place] for place in places]
    models.sort(key=lambda member: -len(components[named_by(member)].get("required", ())))
    for place, member in zip(places, models, strict=True):
        union[place] = member


def _describe_defaults(model: Schema) -> None:
    """openapi-typescript takes a field with a `default` to be always there, which is true only of replies."""
    for field in model.get("properties", {}).values():
        if "default" in field:
            default = field["x-default"] = field.pop("default")
            sentence = f"Default {json.dumps(default, ensure_ascii=False)}."
            field["description"] = f"{field.get('description', '')} {sentence}".lstrip()


def _claim(parent: str, name: str, taken: set[str]) -> str:
    """The name, with a number if it needs one. Case does not count, since each class becomes a file."""
    free = next(each for each in _numbered(name) if (parent + each).lower() not in taken)
    taken.add((parent + free).lower())
    return free


def _numbered(name: str) -> Iterator[str]:
    yield name
    yield from (f"{name}{number}" for number in count(2))


def _pascal(text: str) -> str:
    return "".join(word[0].upper() + word[1:] for word in re.findall("[A-Za-z0-9]+", text))

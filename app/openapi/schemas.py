"""Walking the JSON schemas of an OpenAPI document."""

from collections.abc import Iterator
from typing import Any

Schema = dict[str, Any]

REFERENCE = "#/components/schemas/"


def members(schema: Schema) -> list[Schema]:
    """Of a union."""
    return schema.get("anyOf") or schema.get("oneOf") or []


def named_by(schema: Schema) -> str:
    """The component that it refers to, or nothing."""
    return schema.get("$ref", "").removeprefix(REFERENCE)


def within(schema: Schema) -> Iterator[Schema]:
    """It and all that it holds, without following references."""
    yield schema
    inner = [schema.get(keyword) for keyword in ("items", "additionalProperties", "propertyNames")]
    inner += [*members(schema), *schema.get("allOf", ()), *schema.get("prefixItems", ())]
    inner += [*schema.get("properties", {}).values(), *schema.get("patternProperties", {}).values()]
    for each in inner:
        if isinstance(each, dict):
            yield from within(each)


def reached_from(roots: list[Schema], components: dict[str, Schema]) -> Iterator[Schema]:
    """Following references, each once."""
    waiting, seen = list(roots), {""}
    while waiting:
        for schema in within(waiting.pop()):
            yield schema
            if (name := named_by(schema)) not in seen:
                seen.add(name)
                waiting.append(components[name])

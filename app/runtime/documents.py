"""JSON text, read strictly."""

import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from pydantic_core import PydanticSerializationError, to_json

from app.problems.faults import MAX_FAULTS, Fault
from app.problems.fields import LARGEST
from app.problems.garbage import collector_paused
from app.problems.shape import place_of
from app.runtime.errors import Malformed
from app.runtime.limits import Limits
from app.runtime.outline import check_outline

_ESCAPED_NUL_OR_SURROGATE = re.compile(r"\\u(?:0000|[dD][89a-fA-F])")
_SURROGATE = re.compile("[\ud800-\udfff]")
_TOO_DEEP = "the JSON is nested too deeply"


class Decoded(NamedTuple):
    document: Any
    faults: list[Fault]
    """What a schema cannot see or might pass over: duplicate keys, NaN, infinity, text that cannot be stored."""


class _WithDuplicates(dict[str, Any]):
    duplicates: list[str]


def decode(data: bytes, limits: Limits | None = None) -> Decoded:
    """Read JSON, or raise Malformed or TooLarge."""
    # The outline is measured on bytes, and in UTF-16 half of a letter can look like a quote or a bracket.
    data = as_utf8(data)
    if limits:
        check_outline(data, limits)
    # The schemas hold numbers to LARGEST themselves.
    largest = limits.max_number if limits and limits.max_number < LARGEST else math.inf
    text = _text(data)
    # Walking a large document takes longer than parsing it, so it is walked only if there is something to find.
    suspect = largest < math.inf or _ESCAPED_NUL_OR_SURROGATE.search(text) is not None

    def constant(name: str) -> float:
        nonlocal suspect
        suspect = True
        return float(name)

    def members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal suspect
        unique = dict(pairs)
        if len(unique) == len(pairs):
            return unique
        suspect = True
        marked = _WithDuplicates(unique)
        marked.duplicates = [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]
        return marked

    try:
        with collector_paused():
            document = json.loads(text, object_pairs_hook=members, parse_constant=constant)
        return Decoded(document, list(islice(value_faults(document, largest), MAX_FAULTS)) if suspect else [])
    except json.JSONDecodeError as error:
        raise Malformed(f"not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise Malformed(_TOO_DEEP) from None
    except ValueError:
        raise Malformed("the JSON holds a number with thousands of digits; shorten it") from None


def encode(document: Any) -> bytes:
    try:
        return to_json(document)
    except PydanticSerializationError:
        raise Malformed(_TOO_DEEP) from None


def with_members(document: bytes, **members: bytes) -> bytes:
    """A JSON object that is not empty, with more members that are encoded already."""
    parts = [part for name, value in members.items() for part in (b',"%s":' % name.encode(), value)]
    return b"".join([document[:-1], *parts, b"}"])


def as_utf8(data: bytes) -> bytes:
    """Windows PowerShell's `>` writes UTF-16. Legacy code pages cannot be told apart, so none is guessed."""
    encoding = json.detect_encoding(data)
    return data if encoding.startswith("utf-8") else _decoded(data, encoding).encode()


def _text(data: bytes) -> str:
    text = _decoded(data, "utf-8-sig")
    if not text or text.isspace():
        raise Malformed("there is no content; give a JSON object")
    return text


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(error.encoding, "replace").count("\n") + 1
        place = f"line {line} is not valid {error.encoding.upper()} at byte {error.start}"
        raise Malformed(f"{place}; save the JSON as UTF-8") from None


def value_faults(value: Any, largest: float, location: tuple[int | str, ...] = ()) -> Iterator[Fault]:
    if isinstance(value, dict):
        for key in getattr(value, "duplicates", ()):
            yield Fault(place=place_of((*location, key)), message="this key is given more than once; keep one")
        for key, member in value.items():
            yield from value_faults(key, largest, (*location, key))
            yield from value_faults(member, largest, (*location, key))
    elif isinstance(value, list):
        for number, item in enumerate(value):
            yield from value_faults(item, largest, (*location, number))
    elif advice := _advice(value, largest):
        yield Fault(place=place_of(location), value=value, message=advice)


def _advice(value: Any, largest: float) -> str | None:
    if isinstance(value, float) and not math.isfinite(value):
        return "give a finite number"
    if isinstance(value, int | float) and abs(value) > largest:
        return f"give a number no larger than {largest:g} (CHAINPLAN_MAX_NUMBER)"
    if isinstance(value, str) and "\0" in value:
        return "remove the NUL character"
    if isinstance(value, str) and _SURROGATE.search(value):
        return "remove the lone surrogate: text must be valid Unicode"
    return None

"""A caller's values, made fit to send back."""

import math
from typing import Any

LONGEST = 80


def printable(text: str) -> str:
    """Text that UTF-8 and PostgreSQL can hold."""
    return text.encode("utf-8", "backslashreplace").decode().replace("\0", "\\x00")


def shortened(text: str) -> str:
    return printable(text if len(text) <= LONGEST else text[: LONGEST - 3] + "...")


def quoted(text: str) -> str:
    return f"'{shortened(text)}'"


def as_json(value: Any) -> str | float | None:
    """A short JSON scalar that stands for any value."""
    match value:
        case None | bool():
            return value
        case int():
            return (
                value if value.bit_length() <= 63 else f"an integer of about {int(math.log10(abs(value))) + 1} digits"
            )
        case float() if math.isnan(value):
            return "NaN"
        case float() if math.isinf(value):
            return "Infinity" if value > 0 else "-Infinity"
        case float():
            return value
        case dict():
            return "{...}" if value else "{}"
        case list() | tuple():
            return "[...]" if value else "[]"
    return shortened(str(value))

"""Faults in an instance, placed in the sheets that it was read from."""

import re
from typing import Any

from app.problems.faults import Fault
from app.sheets.cells import Row, Spot

_STEP = re.compile(r"\[(\d+)\]|([^.\[]+)")
_ROW_IN_MESSAGE = re.compile(r"(?<![\w'])[a-z_]+\[\d+\]")


def locate(fault: Fault, document: Row) -> Fault:
    spot, unmet = _find(fault.place, document)
    message = _ROW_IN_MESSAGE.sub(lambda found: str(_find(found[0], document)[0]), fault.message)
    if unmet and message.startswith("this field is required"):
        setting = f"the setting `{fault.place}` is required; add it"
        message = f"`{unmet}` is required; fill it in" if "[" in fault.place else setting
    elif unmet and spot.column is None:
        message = f"`{unmet if '[' in fault.place else fault.place}`: {message}"
    return spot.fault(message, fault.value)


def _find(place: str, document: Row) -> tuple[Spot, str]:
    """The nearest spot to a place, and the field there if it has no value."""
    holder: Any = document
    spot = document.spot()
    for number, name in _STEP.findall(place):
        if name and isinstance(holder, Row):
            spot = holder.spot(name)
            if name not in holder:
                return spot, name
            holder = holder[name]
        elif number and isinstance(holder, list) and int(number) < len(holder):
            spot = holder.spot(int(number)) if hasattr(holder, "spot") else spot
            holder = holder[int(number)]
            spot = holder.spot() if isinstance(holder, Row) else spot
    return spot, ""

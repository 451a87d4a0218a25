"""Numbers as people write them."""

import math
import re
from collections import defaultdict
from functools import lru_cache
from typing import Any, NamedTuple

from app.sheets.cells import Grid, Notes, Spot

_MARKS = {"point": ".", "comma": ","}
_CURRENCY = re.compile(r"^[$€£¥₩]\s*|\s*[$€£¥₩원]$")
_GAPS = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")


def _form(mark: str, separator: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{separator}]\d{{3}})+|[1-9]\d?(?:[{separator}]\d\d)+[{separator}]\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_FORMS = {".": (_form(".", ","), ","), ",": (_form(",", "."), ".")}


@lru_cache(2**16)
def readings(text: str) -> dict[str, float]:
    """The number that a text is with each decimal mark that it allows."""
    text = _GAPS.sub("", _CURRENCY.sub("", text.replace("\u2212", "-")))
    found = {
        mark: float(text.replace(separator, "").replace(mark, "."))
        for mark, (form, separator) in _FORMS.items()
        if len(text) < 400 and form.fullmatch(text)
    }
    return {mark: plain(number) for mark, number in found.items() if math.isfinite(number)}


def plain(number: float) -> float:
    return int(number) if isinstance(number, float) and number.is_integer() and abs(number) < 2**53 else number


class _Doubt(NamedTuple):
    grid: Grid
    spot: Spot
    text: str
    holder: Any
    key: Any


class Numbers:
    """1,234 and 1.234 can be read two ways. They wait until the other numbers have shown the decimal mark."""

    def __init__(self, decimal: str | None, notes: Notes) -> None:
        self._given, self._notes = _MARKS.get(decimal or ""), notes
        self._seen: defaultdict[str, set[str]] = defaultdict(set)
        self._doubts: list[_Doubt] = []

    def read(self, text: str, grid: Grid, spot: Spot, row: int, holder: Any, key: Any) -> bool:
        """Put the number into `holder[key]`. False if it is none."""
        found = readings(text)
        if len(found) == 1:
            self._seen[grid.sheet].update(found)
        elif found and found["."] != found[","]:
            self._doubts.append(_Doubt(grid, spot.at(row), text, holder, key))
        if found:
            holder[key] = next(iter(found.values()))
        return bool(found)

    def settle(self) -> None:
        everywhere, told = set().union(*self._seen.values()), set()
        for grid, spot, text, holder, key in self._doubts:
            found, marks = readings(text), {self._given} if self._given else self._seen[grid.sheet]
            usual = {",": ".", ";": "," if "," in text else None}.get(grid.delimiter or "")
            guessed = not marks and not (usual == "." and "." in text)
            if not marks:
                marks = {usual} if usual == "." or (usual and not everywhere) else everywhere
            if len(marks) != 1:
                choice = f"this may be {found['.']} or {found[',']}"
                self._notes.fault(spot, f"{choice}; give the option `decimal` as point or comma", text)
                continue
            holder[key] = found[next(iter(marks))]
            if guessed and grid.sheet not in told:
                told.add(grid.sheet)
                advice = "if that is wrong, give the option `decimal`"
                self._notes.warn(spot, f"read as {holder[key]}, and others like it in the same way; {advice}", text)

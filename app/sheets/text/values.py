"""Reading a cell as the type that its field has."""

from datetime import date, time, timedelta
from typing import Any, get_args

from app.sheets.cells import Cell, Grid, Notes, Spot, Unusable, shown
from app.sheets.text import headers, times
from app.sheets.text.numbers import Numbers, plain
from app.sheets.text.times import Duration, Point, TimeOfDay

_FLAGS = dict.fromkeys(("true", "yes", "y", "1", "x", "wahr", "vrai", "ja", "oui", "예"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "0", "falsch", "faux", "nein", "non", "아니오"), False)
_CHOICES = dict.fromkeys(("warehouse", "distributioncenter", "distributioncentre", "depot"), "dc")
_CHOICES |= {"factory": "plant", "vendor": "supplier", "store": "retailer", "shop": "retailer", "customer": "retailer"}
_EXACT_DIGITS = 1e15
_IN_DOUBT = "1:30 would be read as an hour and a half; give seconds as a number, with (s) in the header"


class Values:
    def __init__(self, decimal: str | None, notes: Notes) -> None:
        self.notes, self.numbers = notes, Numbers(decimal, notes)
        self.verbatim = False
        """Text is taken as it stands: not trimmed, and never as a total, a header or a date."""

    def text(self, cell: Cell) -> str:
        return cell if self.verbatim and isinstance(cell, str) else shown(cell)

    def read(self, cell: Cell, declared: Any, grid: Grid, spot: Spot, row: int, holder: Any, key: Any) -> None:
        """Put the value into `holder[key]`, unless the cell is empty. A faulty one goes there too, as text."""
        if declared in (float, int, Duration, Point) and type(cell) in (float, int):
            holder[key] = plain(cell)  # type: ignore[arg-type]
            return
        text = self.text(cell)
        if not text:
            return
        holder[key], advice = text, None
        if isinstance(cell, Unusable):
            advice = "this cell has no value; mend its formula, or open the workbook and save it again"
        elif declared in (Duration, Point) and (length := times.duration(cell)) is not None:
            holder[key] = length
            if text.count(":") < 2 or not isinstance(cell, str):
                advice = _IN_DOUBT if "m:ss" in spot.header.casefold() and "h:" not in spot.header.casefold() else None
        elif declared is Point:
            if not self.numbers.read(text.strip(), grid, spot, row, holder, key):
                holder[key] = cell if isinstance(cell, date) else text
        elif declared is TimeOfDay:
            holder[key] = times.time_of_day(cell) or text
        elif declared in (float, int, Duration):
            if isinstance(cell, date | time | timedelta):
                advice = "this is a date or a time of day; format the cell as a number, and type it again"
            elif not self.numbers.read(text.strip(), grid, spot, row, holder, key):
                advice = "give a number, or leave the cell empty"
        elif declared is bool:
            holder[key] = _FLAGS.get(text.casefold(), text)
        elif choices := get_args(declared):
            word = headers.plain(text)
            holder[key] = next((each for each in choices if headers.plain(each) == _CHOICES.get(word, word)), text)
        elif isinstance(cell, float) and abs(cell) >= _EXACT_DIGITS:
            advice = "a spreadsheet keeps only 15 digits of a number; format the column as text, and type it again"
        if advice:
            self.notes.fault(spot.at(row), advice, text)

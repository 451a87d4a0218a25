"""The tables of an upload once they are read, and the steps that kinds share in putting them together."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from app.runtime.limits import Limits
from app.sheets.cells import Notes, Row, Spot
from app.sheets.options import SheetOptions
from app.sheets.tables.matrices import Matrix
from app.sheets.tables.records import Records
from app.sheets.text import headers


@dataclass
class Parts:
    notes: Notes
    options: SheetOptions
    limits: Limits
    verbatim: bool
    records: list[Records] = field(default_factory=list)
    matrices: list[Matrix] = field(default_factory=list)
    settings: Mapping[str, Any] = field(default_factory=dict)
    """As they were given, before a table of the same name took the place of one."""
    setting_units: Mapping[str, tuple[str, Spot]] = field(default_factory=dict)

    def of(self, *targets: str) -> list[Records]:
        return [each for each in self.records if each.table.target in targets]

    def rows(self, target: str) -> list[Row]:
        return [row for each in self.of(target) for row in each.rows]

    def ids(self, target: str, name: str = "id") -> list[str]:
        return list(dict.fromkeys(row[name] for row in self.rows(target) if name in row))

    def matrix(self, *targets: str) -> Matrix | None:
        return next((each for each in self.matrices if each.table.target in targets), None)

    def fill(self, target: str, name: str, choices: Collection[str]) -> None:
        """A column that could only ever hold one value may be left out."""
        for each in self.of(target):
            if name not in each.spots and len(choices) == 1 and not (name == "period" and each.periods):
                each.spots[name] = each.spots[""]
                for row in each.rows:
                    (row[name],) = choices

    def check_time_units(self, *names: str) -> None:
        """These fields, and all matrices, must not mix units of time."""
        first: tuple[str, Spot] | None = None
        for unit, spot in self._units(names):
            if time := headers.time_unit(unit):
                first = first or (time, spot)
                if time != first[0]:
                    self.notes.fault(spot, f"this is in {time}, but {first[1]} is in {first[0]}; use one unit of time")

    def _units(self, names: tuple[str, ...]) -> Iterator[tuple[str, Spot]]:
        for each in self.records:
            yield from ((each.units[name], each.spots[name]) for name in names if name in each.units)
        yield from (self.setting_units[name] for name in names if name in self.setting_units)
        yield from ((matrix.unit, matrix.grid.spot()) for matrix in self.matrices)

"""What Calamine does not tell of an .xlsx sheet: its extent before it is read, its errors, and its leading zeros.

It gives an error or an uncalculated formula as an empty cell, which would be read as "no cost" or "no limit".
"""

import re
from collections.abc import Iterator
from functools import cached_property, lru_cache
from xml.etree import ElementTree
from zipfile import ZipFile

from app.sheets.cells import Cell, Unusable

_CELL = rb"<(?:\w+:)?c "
_FILLED = re.compile(rb' r="([A-Z]{1,3})(\d{1,7})"[^>/]*><(?:\w+:)?(?:v|f|is)\b')
_ADDRESS = re.compile(rb'\br="([A-Z]{1,3})(\d{1,7})"')
_ERROR = re.compile(_CELL + rb'([^>/]*\bt="e"[^>/]*)>.{0,10000}?<(?:\w+:)?v>([^<]*)<', re.DOTALL)
_UNCALCULATED = re.compile(_CELL + rb"([^>/]*)><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>")


class Marks:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._xml = lru_cache(1)(lambda sheet: self._part(self._paths.get(sheet, "")))

    def extent(self, sheet: str) -> tuple[int, int]:
        """Rows and cells from A1 to the last value. One stray value far out would take gigabytes."""
        columns, rows = set(), 0
        for column, row in _FILLED.findall(self._xml(sheet)):
            columns.add(column)
            rows = max(rows, int(row))
        return rows, rows * (1 + max(map(_column_number, columns), default=0))

    def cells(self, sheet: str) -> Iterator[tuple[tuple[int, int], Cell]]:
        xml = self._xml(sheet)
        found: list[tuple[bytes, Cell]] = []
        if b't="e"' in xml:
            found += [(cell, Unusable(value.decode(errors="replace"))) for cell, value in _ERROR.findall(xml)]
        if b"<f" in xml:
            formulas = (cell for cell in _UNCALCULATED.findall(xml) if b't="str"' not in cell)
            found += [(cell, Unusable("a formula with no saved value")) for cell in formulas]
        for style, width in self._padded_styles.items():
            padded = re.findall(_CELL + rb'([^>/]*\bs="%d"[^>/]*)><v>(\d+)</v>' % style, xml)
            found += [(cell, value.decode().zfill(width)) for cell, value in padded if b't="s"' not in cell]
        for attributes, cell in found:
            if (address := _ADDRESS.search(attributes)) and int(address[2]):
                yield (int(address[2]) - 1, _column_number(address[1])), cell

    @cached_property
    def _paths(self) -> dict[str, str]:
        links = {link.get("Id"): link.get("Target", "") for link in self._find("xl/_rels/workbook.xml.rels", "*")}
        paths = {}
        for sheet in self._find("xl/workbook.xml", "{*}sheets/*"):
            target = next((links.get(value, "") for name, value in sheet.items() if name.endswith("}id")), "")
            paths[sheet.get("name", "")] = target[1:] if target.startswith("/") else f"xl/{target}"
        return paths

    @cached_property
    def _padded_styles(self) -> dict[int, int]:
        """Those that show 7 as 007, with their widths."""
        codes = {each.get("numFmtId"): each.get("formatCode") for each in self._find("xl/styles.xml", "{*}numFmts/*")}
        styles = (codes.get(each.get("numFmtId")) or "" for each in self._find("xl/styles.xml", "{*}cellXfs/*"))
        return {number: len(code) for number, code in enumerate(styles) if re.fullmatch("0{2,30}", code)}

    def _find(self, path: str, query: str) -> list[ElementTree.Element]:
        try:
            return ElementTree.fromstring(self._part(path)).findall(query)
        except ElementTree.ParseError:
            return []

    def _part(self, path: str) -> bytes:
        return self._archive.read(path) if path in self._archive.NameToInfo else b""


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters))) - 1

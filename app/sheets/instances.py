"""An instance as tables that read back as the same instance."""

from collections.abc import Iterator
from typing import Any

from app.problems.registry import problem_of
from app.problems.shape import fields_of, type_at
from app.sheets.cells import Sheet, trimmed
from app.sheets.kinds.registry import layout_of
from app.sheets.tables.layout import Layout
from app.sheets.tables.matrices import BARRED
from app.sheets.tables.records import TOTAL
from app.sheets.tables.table import Table
from app.sheets.text import dates


def instance_sheets(given: dict[str, Any], *, template: bool = False) -> list[Sheet]:
    """A template also has the tables, columns and settings that the instance does not use."""
    problem = problem_of(given)
    layout = layout_of(problem.kind)
    document = layout.flatten(problem.read_instance(given).model_dump())
    special = layout.special_sheets(document)
    sheets = [sheet for name, sheet in special.items() if name == "periods"]
    for table in layout.tables:
        if isinstance(document.get(table.name), list) and table.name not in special and not table.into:
            is_required = layout.model.model_fields[table.name].is_required()
            is_awaited = any(document.get(other.name) for other in layout.tables if other.partner == table.name)
            if document[table.name] or is_awaited or is_required or template:
                fields = [name for name in fields_of(type_at(layout.model, [table.name, 0])) if name in table.types]
                sheets.append(_sheet(table, fields, document[table.name], template))
    sheets += [sheet for name, sheet in special.items() if name != "periods"]
    settings = [[name, value] for name, value in _settings(document, layout) if value is not None or template]
    if any(map(_would_be_tidied, [*sheets, Sheet("settings", [], settings)])):
        settings.append(["verbatim", True])
    return [Sheet("settings", ["setting", "value"], settings), *sheets]


def _sheet(table: Table, fields: list[str], rows: list[dict[str, Any]], template: bool) -> Sheet:
    filled = {name for name in fields if template or any(row.get(name) is not None for row in rows)}
    filled |= {*table.required, *(table.beside[name] for name in filled & table.beside.keys())}
    used = [name for name in fields if name in filled]
    used.sort(key=lambda name: name == "period" and name not in table.required)
    barred = {name: BARRED for name in table.required if name == "time"}
    return Sheet(
        table.name, used, [[barred.get(name) if row.get(name) is None else row[name] for name in used] for row in rows]
    )


def _settings(document: dict[str, Any], layout: Layout) -> Iterator[tuple[str, Any]]:
    for name in layout.setting_table.types:
        value: Any = document
        for step in name.split("."):
            value = (value or {}).get(step)
        if name != "verbatim" and not isinstance(value, list):
            yield name, value


def _would_be_tidied(sheet: Sheet) -> bool:
    texts = {value for row in (sheet.header, *sheet.rows) for value in row if isinstance(value, str)}
    if sheet.name == "periods" and any(dates.readings(text) and not _is_iso(text) for text in texts):
        return True
    return sheet.header in sheet.rows or any(text != trimmed(text) or TOTAL.fullmatch(text) for text in texts)


def _is_iso(text: str) -> bool:
    return {day.isoformat() for day in dates.readings(text).values()} == {text}

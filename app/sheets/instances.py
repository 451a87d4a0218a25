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
    layout, document = layout_of(problem.kind), problem.read_instance(given).model_dump()
    special = layout.special_sheets(document)
    sheets = [sheet for name, sheet in special.items() if name == "periods"]
    for table in layout.tables:
        if table.name in document and table.name not in special and not table.into:
            is_required = layout.model.model_fields[table.name].is_required()
            if document[table.name] or document.get(table.partner) or is_required or template:
                fields = list(fields_of(type_at(layout.model, [table.name, 0])))
                sheets.append(_sheet(table, fields, document[table.name], template))
    sheets += [sheet for name, sheet in special.items() if name != "periods"]
    settings = [[name, value] for name, value in _settings(document, layout) if value is not None or template]
    if any(map(_would_be_tidied, [*sheets, Sheet("settings", [], settings)])):
        settings.append(["verbatim", True])
    return [Sheet("settings", ["setting", "value"], settings), *sheets]


def _sheet(table: Table, fields: list[str], rows: list[dict[str, Any]], template: bool) -> Sheet:
    used = [name for name in fields if template or name in table.required or any(row[name] is not None for row in rows)]
    used.sort(key=lambda name: name == "period" and name not in table.required)
    barred = {name: BARRED for name in table.required if name == "time"}
    return Sheet(
        table.name, used, [[barred.get(name) if row[name] is None else row[name] for name in used] for row in rows]
    )


def _settings(document: dict[str, Any], layout: Layout) -> Iterator[tuple[str, Any]]:
    for name in layout.setting_table.types:
        value: Any = document
        for step in name.split("."):
            value = (value or {}).get(step)
        if name != "verbatim":
            yield name, value


def _would_be_tidied(sheet: Sheet) -> bool:
    texts = {value for row in (sheet.header, *sheet.rows) for value in row if isinstance(value, str)}
    if sheet.name == "periods" and any(dates.readings(text) and not _is_iso(text) for text in texts):
        return True
    return sheet.header in sheet.rows or any(text != trimmed(text) or TOTAL.fullmatch(text) for text in texts)


def _is_iso(text: str) -> bool:
    return {day.isoformat() for day in dates.readings(text).values()} == {text}

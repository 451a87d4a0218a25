"""A result as tidy tables: one value in a cell, one record in a row."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from pydantic import BaseModel

from app.problems.registry import PROBLEMS
from app.problems.shape import fields_of, type_at
from app.sheets.cells import Sheet

_SUMMARY = ("outcome", "objective", "bound", "gap", "method", "stop_reason", "seconds")
_DATED = ("start_at", "end_at")


def result_sheets(kind: str, result: dict[str, Any]) -> list[Sheet]:
    model, diagnosis = PROBLEMS[kind].plan_model, result["diagnosis"] or {}
    details = (result["explanation"] or {}) | {"diagnosis": diagnosis.get("summary")}
    summary = [[name, result[name]] for name in _SUMMARY]
    summary += [
        [f"explanation.{name}" if name in _SUMMARY else name, value]
        for name, value in details.items()
        if isinstance(value, str | int | float)
    ]
    sheets = [Sheet("summary", ["item", "value"], summary)]
    if result["plan"] is not None:
        sheets.append(Sheet("breakdown", ["part", "value"], [list(pair) for pair in result["breakdown"].items()]))
        sheets += _plan_sheets(model, result["plan"], "")
    for name, value in (details | diagnosis | {"stages": result["stages"]}).items():
        if isinstance(value, dict) and value != result["breakdown"]:
            sheets.append(Sheet(name, [name.rpartition("_")[2], "value"], [list(pair) for pair in value.items()]))
        elif isinstance(value, list) and value:
            sheets.append(_records(name, [], [_flat(row) for row in value]))
    if warnings := result.get("warnings"):
        sheets.append(_records("warnings", ["place", "value", "message"], warnings))
    others = list(enumerate(result["alternatives"], start=1))
    if others:
        costs = [
            {"alternative": number, "objective": each["objective"], **each["breakdown"]} for number, each in others
        ]
        sheets.append(_records("alternatives", [], costs))
    return sheets + [sheet for number, each in others for sheet in _plan_sheets(model, each["plan"], f"alt{number}_")]


def _plan_sheets(model: type[BaseModel], plan: dict[str, Any], prefix: str) -> Iterator[Sheet]:
    """A table within each row, such as a route's stops, gets a sheet of its own with the row's id or number."""
    for name, rows in plan.items():
        fields = list(fields_of(type_at(model, [name, 0])))
        inner = [field for field in fields if fields_of(type_at(model, [name, 0, field, 0]))]
        if not fields:
            yield Sheet(prefix + name, ["position", "id"], [list(pair) for pair in enumerate(rows, start=1)])
            continue
        if not inner:
            yield _records(prefix + name, fields, rows)
            continue
        noun, numbered = name.removesuffix("s"), [(_label(row, n), row) for n, row in enumerate(rows, start=1)]
        single = [field for field in fields if field != "id" and type_at(model, [name, 0, field, 0]) is None]
        yield Sheet(prefix + name, [noun, *single], [[n, *(row[field] for field in single)] for n, row in numbered])
        for field in inner:
            parts = [{noun: n, "position": m, **part} for n, row in numbered for m, part in enumerate(row[field], 1)]
            declared = type_at(model, [name, 0, field, 0])
            unused = set(getattr(declared, "__optional_keys__", ())).difference(*parts)
            columns = [each for each in fields_of(declared) if each not in unused]
            yield _records(prefix + field, [noun, "position", *columns], parts)


def _label(row: dict[str, Any], number: int) -> str | int:
    """Machines that are only counted stay numbers."""
    name = row.get("id") or str(number)
    return int(name) if re.fullmatch(r"[1-9][0-9]{0,14}", name) else name


def _cell(field: str, value: Any) -> Any:
    """A workbook has no dates before 1900 or with a UTC offset, so those stay text."""
    if field in _DATED and value and (moment := datetime.fromisoformat(value)).year > 1900 and not moment.tzinfo:
        return moment
    return ", ".join(map(str, value)) if isinstance(value, list) else value


def _flat(row: dict[str, Any]) -> dict[str, Any]:
    pairs = (value.items() if isinstance(value, dict) else [(name, value)] for name, value in row.items())
    return {name: value for group in pairs for name, value in group}


def _records(name: str, fields: list[str], rows: list[dict[str, Any]]) -> Sheet:
    header = fields or sorted(dict.fromkeys(field for row in rows for field in row), key=lambda each: each == "message")
    return Sheet(name, header, [[_cell(field, row.get(field)) for field in header] for row in rows])

"""A kind with no layout of its own gets a sheet for each table of its schema."""

from functools import cache

from app.problems.registry import PROBLEMS
from app.problems.shape import fields_of, type_at
from app.sheets.kinds import delivery, network
from app.sheets.kinds.schedule import layout as schedule
from app.sheets.tables.layout import Layout
from app.sheets.tables.table import table_of

_LAYOUTS = {"network": network.LAYOUT, "schedule": schedule.LAYOUT, "delivery": delivery.LAYOUT}


@cache
def layout_of(kind: str) -> Layout:
    model = PROBLEMS[kind].instance_model
    if kind in _LAYOUTS:
        return _LAYOUTS[kind]
    tables = [name for name in model.model_fields if fields_of(type_at(model, [name, 0]))]
    return Layout(model, tuple(table_of(model, name) for name in tables))

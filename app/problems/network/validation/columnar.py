"""A solver's plan, which comes by column and is checked a column at a time."""

from typing import Any

import numpy as np

from app.problems.columns import Coded, Columns
from app.problems.fields import LARGEST
from app.problems.network.schema import NetworkInstance
from app.problems.network.validation.checks import PLAN_REFERENCES
from app.problems.network.validation.names import Names


def is_sound(instance: NetworkInstance, tables: dict[str, Any]) -> bool:
    """If it is not, reading its rows says why."""
    names = Names(instance)
    if tables.keys() != PLAN_REFERENCES.keys() or not all(_has_form(names, *pair) for pair in tables.items()):
        return False
    order = {period: number for number, period in enumerate(instance.periods)}
    due, served = (tables["late"].blocks[0][field].numbered(order) for field in ("period", "served_period"))
    return bool((served > due).all())


def _has_form(names: Names, name: str, table: Any) -> bool:
    if not isinstance(table, Columns) or len(table.blocks) != 1:
        return False
    ids = dict(table.blocks[0])
    quantity = ids.pop("quantity", None)
    if not isinstance(quantity, np.ndarray) or not ((quantity >= 0) & (quantity <= LARGEST)).all():
        return False
    if name == "shipments" and not isinstance(ids.pop("mode", None), Coded):
        return False
    return ids.keys() == set(PLAN_REFERENCES[name]) and all(
        isinstance(column, Coded) and all(column.names[code] in names.by_field[field] for code in column.used())
        for field, column in ids.items()
    )

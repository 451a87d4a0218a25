"""The sheets of a schedule that are not simply rows of fields."""

from typing import Any

from app.sheets.cells import Sheet
from app.sheets.kinds.common import matrix_sheet
from app.sheets.text import lists


def flattened(document: dict[str, Any]) -> dict[str, Any]:
    """With one value for each cell."""
    ids = {order["id"] for order in document["orders"]}
    orders = [order | {"after": lists.join(order["after"], ids) or None} for order in document["orders"]]
    shifts = [shift | {"days": ", ".join(shift.get("days") or ()) or None} for shift in document["shifts"]]
    return document | {"orders": orders, "shifts": shifts}


def special_sheets(document: dict[str, Any]) -> dict[str, Sheet]:
    labels, sheets = [order["id"] for order in document["orders"]], {}
    if document.get("setup_matrix"):
        sheets["setup_matrix"] = matrix_sheet("setup_matrix", labels, document["setup_matrix"])
    machines = document["machines"] if isinstance(document["machines"], list) else []
    own = {each["id"]: matrix_sheet("", labels, each["setup_matrix"]) for each in machines if each["setup_matrix"]}
    if own:
        rows = [[machine, *row] for machine, sheet in own.items() for row in sheet.rows]
        sheets["machines.setup_matrix"] = Sheet("setup_matrices", ["machine", *next(iter(own.values())).header], rows)
    return sheets

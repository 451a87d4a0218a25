"""Names and tables that several kinds have."""

from collections.abc import Collection

from pydantic import BaseModel

from app.sheets.cells import Row, Sheet
from app.sheets.tables.matrices import BARRED, Matrix
from app.sheets.tables.parts import Parts
from app.sheets.tables.table import Table, table_of

PRODUCT = "product sku item article product_id item_id sku_id product_code item_code item_no part part_number 품목 제품"
QUANTITY = "qty demand amount units forecast order_quantity order_qty demand_qty 수량"
START, END = "from origin source src", "to destination dest"
PLACE = {"latitude": "lat", "longitude": "lon lng long"}
PRODUCTS = "items skus articles product_master item_master"


def setups_table(model: type[BaseModel], noun: str) -> Table:
    return table_of(
        model,
        "setups",
        required=("from", "to", "time"),
        also_called="changeovers changeover_times setup_times changeover_matrix sequence_dependency_matrix",
        columns={
            "from": f"{START} before previous predecessor from_{noun} from_sku from_item",
            "to": f"{END} after next successor to_{noun} to_sku to_item",
            "time": "setup setup_time changeover changeover_time duration minutes hours",
        },
        matrix=("from", "to"),
    )


def bar_empty_times(parts: Parts, target: str, meaning: str) -> None:
    empty = [row for row in parts.rows(target) if "time" not in row and "time" in row.columns]
    if empty:
        parts.notes.warn(empty[0].spot("time"), _empty_cells(len(empty), meaning))
    for row in empty:
        row["time"] = None


def setups_of(matrix: Matrix, parts: Parts, document: Row, used: Collection[str]) -> list[Row]:
    """An empty cell takes `default_setup`, or else forbids the changeover."""
    rows = [row for row in matrix.pairs("from", "to", "time") if row["from"] != row["to"] or row["time"]]
    gaps = [gap for gap in matrix.gaps() if gap[0] in used and gap[1] in used]
    if gaps and document.get("default_setup") is None:
        warn_of_gaps(matrix, parts, "a forbidden changeover")
        for start, end, spot in gaps:
            rows.append(Row(0, {"": spot}))
            rows[-1].update({"from": start, "to": end, "time": None})
    return rows


def warn_of_gaps(matrix: Matrix, parts: Parts, meaning: str) -> None:
    if gaps := matrix.gaps():
        parts.notes.warn(gaps[0][2], _empty_cells(len(gaps), meaning))


def matrix_sheet(name: str, labels: list[str], entries: list[list[float | None]]) -> Sheet:
    rows = [[BARRED if entry is None else entry for entry in row] for row in entries]
    return Sheet(name, ["from \\ to", *labels], [[label, *row] for label, row in zip(labels, rows, strict=True)])


def _empty_cells(count: int, meaning: str) -> str:
    others = f", as are {count - 1} more" if count > 1 else ""
    return f"this empty cell is read as {meaning}{others}; write {BARRED} to say so, or give a time"

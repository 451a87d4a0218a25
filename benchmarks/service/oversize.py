"""Requests to POST /v1/instances that pass a default limit, as arguments for httpx, by the limit's setting."""

import io
from collections.abc import Callable
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import xlsxwriter

from app.runtime.limits import MEGABYTE, Limits

_DEFAULT = Limits()


def _zipped(text: bytes, times: int) -> dict[str, Any]:
    packed = io.BytesIO()
    with ZipFile(packed, "w", ZIP_DEFLATED, compresslevel=1) as archive, archive.open("orders.csv", "w") as member:
        for _ in range(times):
            member.write(text)
    return {"files": {"files": ("tables.zip", packed.getvalue())}}


def _far_corner() -> dict[str, Any]:
    """Two cells, with seventeen billion between them."""
    with xlsxwriter.Workbook(packed := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet("orders")
        sheet.write("A1", "id")
        sheet.write("XFD1048576", 1)
    return {"files": {"files": ("tables.xlsx", packed.getvalue())}}


def _network(count: int) -> dict[str, Any]:
    names = [str(number) for number in range(count)]
    instance = {
        "kind": "network",
        "periods": names,
        "products": [{"id": name} for name in names],
        "sites": [
            {"id": "depot", "type": "dc"},
            {"id": "mill", "type": "plant"},
            *({"id": name, "type": "retailer"} for name in names),
        ],
        "site_products": [{"site": "mill", "product": name, "initial_stock": 1} for name in names],
        "lanes": [
            {"origin": "mill", "destination": "depot"},
            *({"origin": "depot", "destination": name} for name in names),
        ],
        "demand": [{"site": "0", "product": "0", "period": "0", "quantity": 1}],
    }
    return {"json": instance}


def _schedule(count: int) -> dict[str, Any]:
    orders = [{"id": str(number), "processing_time": 1} for number in range(count)]
    return {"json": {"kind": "schedule", "machines": count, "available_time": count, "orders": orders}}


OVERSIZE: dict[str, Callable[[], dict[str, Any]]] = {
    "CHAINPLAN_MAX_BODY_BYTES": lambda: {"content": b" " * (_DEFAULT.max_body_bytes + 1)},
    "CHAINPLAN_MAX_UNPACKED_BYTES": lambda: _zipped(b"0" * MEGABYTE, _DEFAULT.max_unpacked_bytes // MEGABYTE + 1),
    "CHAINPLAN_MAX_NESTING": lambda: {"content": b"[" * (10 * MEGABYTE)},
    "CHAINPLAN_MAX_ROWS, JSON": lambda: {"content": b"[" + b"{}," * (20 * MEGABYTE) + b"{}]"},
    "CHAINPLAN_MAX_ROWS, CSV": lambda: _zipped(b"a,1\n" * MEGABYTE, 10),
    "CHAINPLAN_MAX_VALUES, JSON": lambda: {"content": b"[" + b"0," * (30 * MEGABYTE) + b"0]"},
    "CHAINPLAN_MAX_VALUES, workbook": _far_corner,
    "CHAINPLAN_MAX_MODEL_SIZE, network": lambda: _network(3000),
    "CHAINPLAN_MAX_MODEL_SIZE, schedule": lambda: _schedule(50_000),
}

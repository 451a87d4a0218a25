import io
import zipfile
from datetime import date, datetime, time

import pytest

from app.runtime.errors import TooLarge
from app.runtime.limits import Limits
from tests.app.sheets.uploads import NETWORK, SCHEDULE, document, faults, read, workbook


def with_orders(rows, edit=lambda book: None):
    return SCHEDULE | {"orders": None, "orders.xlsx": workbook({"Feuil1": [["id", "processing_time"], *rows]}, edit)}


def test_dates_across_are_periods_in_order():
    demand = [["Demand 2026"], [], ["site", "sku", datetime(2026, 1, 12), date(2026, 1, 5)], ["shop", "007", 5, 6]]
    found = document(NETWORK | {"demand": None, "plan.xlsx": workbook({"Demand": demand})})
    assert found["periods"] == ["2026-01-05", "2026-01-12"]
    assert [(row["period"], row["quantity"]) for row in found["demand"]] == [("2026-01-12", 5), ("2026-01-05", 6)]


def test_an_id_is_read_as_the_sheet_shows_it():
    def pad(book):
        book["Feuil1"]["A2"].number_format = "000"

    orders = document(with_orders([[7, 1], ["008", 1], [9, 1], [1.5, 1]], pad))["orders"]
    assert [order["id"] for order in orders] == ["007", "008", "9", "1.5"]


def test_a_cell_merged_downwards_holds_for_each_row():
    demand = [["site", "product", "period", "qty"], ["shop", "007", 1, 5], [None, "007", 2, 6]]
    book = workbook({"demand": demand}, lambda book: book["demand"].merge_cells("A2:A3"))
    assert [row["site"] for row in document(NETWORK | {"demand": None, "d.xlsx": book})["demand"]] == ["shop"] * 2


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("#N/A", "no value"), ("=1+1", "no value"), (time(1, 30), "time of day"), (True, "give a number")],
)
def test_a_cell_that_holds_no_number_is_never_taken_for_an_empty_one(cell, cause):
    lanes = [["from", "to", "capacity"], ["mill", "depot", cell], ["depot", "shop", None]]
    found = faults(NETWORK | {"lanes": None, "lanes.xlsx": workbook({"Sheet1": lanes})})
    assert cause in found["lanes.xlsx, Sheet1, row 2, column C (capacity)"]


def test_an_id_that_has_lost_digits_is_refused():
    assert "15 digits" in faults(with_orders([[1234567890123456789, 1]]))["orders.xlsx, Feuil1, row 2, column A (id)"]


def test_a_stray_value_far_out_is_refused_before_the_sheet_is_read():
    with pytest.raises(TooLarge, match=r"orders\.xlsx there are 16,384,000,000 cells"):
        read(with_orders([["A", 1]], lambda book: book["Feuil1"].cell(1_000_000, 16_384, "x")))


def test_an_archive_is_measured_before_it_is_unpacked():
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("orders.csv", b"0" * 2_000_000)
    with pytest.raises(TooLarge, match="unpack to 2,000,000 bytes"):
        read({"all.zip": packed.getvalue()}, Limits(max_unpacked_bytes=1_000_000))


@pytest.mark.parametrize("data", [b"", b"id,type", b"PK\x03\x04 cut short", b"\xd0\xcf\x11\xe0" + bytes(600)])
def test_a_broken_workbook_is_named(data):
    assert "save it again" in faults({"plan.xlsx": data})["plan.xlsx"]

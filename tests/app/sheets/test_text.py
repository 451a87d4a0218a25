"""CSV files as people save them."""

import io
import zipfile

import pytest

from tests.app.sheets.uploads import NETWORK, SCHEDULE, document, faults, files_of, warnings

CLEAN = {
    "kind": "network",
    "periods": ["W9", "W10"],
    "products": [{"id": "007"}],
    "sites": [{"id": "mill", "type": "plant"}, {"id": "depot", "type": "dc"}, {"id": "shop", "type": "retailer"}],
    "site_products": [{"site": "mill", "product": "007", "unit_cost": 1250.5}],
    "lanes": [
        {"origin": "mill", "destination": "depot", "unit_cost": 2.5},
        {"origin": "depot", "destination": "shop", "unit_cost": 3},
    ],
    "demand": [
        {"site": "shop", "product": "007", "period": "W9", "quantity": 40},
        {"site": "shop", "product": "007", "period": "W10", "quantity": 1200},
    ],
}


def renamed(name, encoding):
    return {table: text.replace("shop", name).encode(encoding) for table, text in NETWORK.items()}


def test_clean_files_give_the_instance_with_its_kind_and_periods():
    assert (document(NETWORK), warnings(NETWORK)) == (CLEAN, {})


@pytest.mark.parametrize(
    "demand",
    [
        "site;product;period;quantity\r\nshop;007;W9;40\r\nshop;007;W10;1.200,00\r\n",
        "site\tproduct\tperiod\tquantity\rshop\t007\tW9\t40\rshop\t007\tW10\t1\u202f200",
        'sep=,\nsite,product,period,quantity\nshop,="007",W9,40\nshop,007,W10,"1,200.0"\n',
        "Demand, by week\n\n,,Warehouse,SKU, Week ,,Qty (pcs)\n,,shop,007,W9,,40\n,,,,,,\n,,shop ,007,W10,,1.2E3\n",
        ",SITE,Item,Period,quantity_units\n0,shop,007,W9,40\n1,shop,007,W10,1'200\n",
        "site,product,W9,W10\nshop,007,40,1200\n",
        "Demand\nstore,sku,W9,W10,Total\nshop,007,40,1200,1240\n",
        "\ufeffperiod;forecast\nW9;40\nW10;1200\n",
        "site,product,period,quantity\nshop,007,W9,40\nsite,product,period,quantity\nshop,007,W10,1200\nTotal,,,1240\n",
    ],
)
def test_a_table_reads_the_same_however_it_is_saved(demand):
    assert document(NETWORK | {"demand": demand}) == CLEAN


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("서울점", each) for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp949")),
        *((each, "windows-1252") for each in ("Äpfelhof", "Größe", "Café São João", "L’Île")),
        ("부산", "cp949"),
    ],
)
def test_text_survives_its_encoding(name, encoding):
    assert document(renamed(name, encoding))["sites"][2]["id"] == name


def test_a_guessed_code_page_is_named():
    assert "read as cp949" in warnings(renamed("서울", "cp949"))["sites.csv, row 4"]


@pytest.mark.parametrize(
    ("name", "encoding"), [("ÄÖ", "windows-1252"), ("Москва", "cp1251"), ("東京倉庫", "shift_jis")]
)
def test_an_encoding_in_doubt_is_asked_for(name, encoding):
    assert "`encoding`" in faults(renamed(name, encoding))["sites.csv, row 4"]
    assert document(renamed(name, encoding), encoding=encoding)["sites"][2]["id"] == name


def times(*texts, delimiter=";", **options):
    rows = "".join(f'{number}{delimiter}"{text}"\n' for number, text in enumerate(texts))
    return SCHEDULE | {"orders": f"id{delimiter}processing_time\n{rows}"}, options


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (times("1.234", "2,5"), [1234, 2.5]),
        (times("1,234", "2.5"), [1234, 2.5]),
        (times("1.234", "0.125"), [1.234, 0.125]),
        (times("1.234", delimiter=","), [1.234]),
        (times("1.234", decimal="comma"), [1234]),
        (times("1.234.567", "€ 1 000,5", "12,34,567"), [1234567, 1000.5, 1234567]),
    ],
)
def test_the_other_numbers_show_the_decimal_mark(case, expected):
    assert [order["processing_time"] for order in document(case[0], **case[1])["orders"]] == expected


def test_a_number_in_doubt_is_refused_with_its_place():
    place = "orders.csv, row 2, column B (processing_time)"
    assert faults(times("1.234")[0]) == {
        place: "this may be 1.234 or 1234; give the option `decimal` as point or comma"
    }
    assert "1.234 or 1234" in faults(times("1.234", "1,5", "2.5")[0])[place]
    assert "read as 1234" in warnings(times("1,234", delimiter=",")[0])[place]


@pytest.mark.parametrize("text", ["ten", "NaN", "inf", "1e999", "5%", "1,2,3", "1_000", "10 20", "-", "1:75"])
def test_what_is_no_number_is_refused(text):
    assert list(faults(times(text)[0])) == ["orders.csv, row 2, column B (processing_time)"]


def test_a_decimal_comma_that_splits_a_cell_is_refused():
    found = faults(SCHEDULE | {"orders": "id,processing_time\nA,10\nB,2,5\n"})
    assert "more cells than the header" in found["orders.csv, row 3, column C"]


def test_an_open_quotation_mark_does_not_swallow_rows():
    assert "not valid CSV" in faults(SCHEDULE | {"orders": 'id,processing_time\n"A,10\nB,2\n'})["orders.csv, row 2"]


def test_a_zip_is_read_without_its_litter():
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, data in [*files_of(NETWORK), ("__MACOSX/._sites.csv", b"\0\5"), ("notes.pdf", b"%PDF")]:
            archive.writestr(f"export/{name}", data)
    upload = {"all.zip": packed.getvalue()}
    assert (document(upload), list(warnings(upload))) == (CLEAN, ["export/notes.pdf"])
    assert "damaged" in faults({"all.zip": packed.getvalue()[:-30]})["all.zip"]

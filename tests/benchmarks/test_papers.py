import pytest

from benchmarks.papers import lee, park


def test_lee_and_lees_tables_have_our_rows_beside_theirs():
    rows = [line.strip("| ").split(" | ") for line in lee.repeat(0.01).splitlines() if line.startswith("| 6, ")]
    assert [row[0] for row in rows] == ["6, ours", "6, published"] * 2
    assert rows[1][1:] == ["4.44", "5.61"]
    optimum, best, *_ = (float(cell.replace(",", "")) for cell in rows[2][1:])
    assert 0.9 * optimum < best <= optimum


def test_park_and_hongs_table_has_our_savings_beside_theirs(monkeypatch):
    monkeypatch.setattr(park, "LIMITS", dict.fromkeys(park.LIMITS, 0.5))
    *_, ours, published = (line.strip("| ").split(" | ") for line in park.repeat(0.1).splitlines())
    baseline, _, auto = (float(cell.replace(",", "")) for cell in ours[1:4])
    assert float(ours[5].removesuffix("%")) == pytest.approx(100 * (1 - auto / baseline), abs=0.1)
    assert published[4] == "14.0%"

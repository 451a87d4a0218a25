from benchmarks.papers import lee


def test_lee_and_lees_tables_have_our_rows_beside_theirs():
    rows = [line.strip("| ").split(" | ") for line in lee.repeat(0.01).splitlines() if line.startswith("| 6, ")]
    assert [row[0] for row in rows] == ["6, ours", "6, published"] * 2
    assert rows[1][1:] == ["4.44", "5.61"]
    optimum, best, *_ = (float(cell.replace(",", "")) for cell in rows[2][1:])
    assert 0.9 * optimum < best <= optimum

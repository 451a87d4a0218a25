import gzip
import json

import pytest

from chainplan.cli.errors import CommandError
from chainplan.cli.output import check_output, write_json


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("missing/plan.json", "there is no folder"),
        (".", "it is a folder"),
        ("plan.csv", "a .zip for CSV files"),
        ("network.json", "it holds the instance"),
        ("x" * 300, "File name too long"),
    ],
)
def test_an_unusable_output_is_refused_with_the_cause(tmp_path, name, cause):
    instance = tmp_path / "network.json"
    instance.write_text("{}")

    with pytest.raises(CommandError, match=cause):
        check_output(tmp_path / name, [instance])


def test_the_check_neither_leaves_a_file_nor_empties_one(tmp_path):
    earlier = tmp_path / "earlier.json"
    earlier.write_text("kept")

    check_output(earlier)
    check_output(tmp_path / "new.json")

    assert list(tmp_path.iterdir()) == [earlier]
    assert earlier.read_text() == "kept"


def test_a_gz_output_is_compressed_utf8(tmp_path):
    write_json(tmp_path / "plan.json.gz", {"site": "부산"})

    text = gzip.decompress((tmp_path / "plan.json.gz").read_bytes()).decode()
    assert json.loads(text) == {"site": "부산"}
    assert "부산" in text

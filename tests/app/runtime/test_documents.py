import json

import pytest

from app.runtime.documents import decode, encode, with_members
from app.runtime.errors import Malformed


def places(text: str) -> list[str]:
    return [fault.place for fault in decode(text.encode()).faults]


def test_clean_json_has_no_faults():
    assert decode('\ufeff{"창고": [1, 2.5, "\\ud83d\\ude00", "\\\\u0000"]}'.encode()) == (
        {"창고": [1, 2.5, "😀", "\\u0000"]},
        [],
    )


def test_each_duplicate_key_is_placed():
    assert places('{"a": 1, "rows": [{}, {"x": 1, "y": 2, "x": 1, "x": 3}], "a": 2}') == ["a", "rows[1].x"]


@pytest.mark.parametrize("value", ["NaN", "Infinity", "-Infinity", r'"a\u0000b"', r'"\ud800"', r'"\uDFFF"'])
def test_values_that_cannot_be_stored_are_placed(value):
    assert places(f'{{"rows": [0, {{"x": {value}}}]}}') == ["rows[1].x"]


def test_a_key_that_cannot_be_stored_is_reported_in_text_that_can():
    (fault,) = decode(rb'{"a\u0000\ud800": 1}').faults
    assert json.loads(fault.model_dump_json())["place"] == r"a\x00\ud800"


def test_at_most_100_faults_are_listed():
    assert len(places("[" + ",".join(["NaN"] * 500) + "]")) == 100


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b" ", "no content"),
        (b'{\n  "a": }', "line 2, column 8"),
        (b'{"a": "\xff"}', "byte 7"),
        ("{\n}".encode("utf-16")[:-1], "line 2 is not valid UTF-16"),
        (b"[" * 200_000, "nested too deeply"),
        (b"9" * 5000, "digits"),
    ],
    ids=["empty", "syntax", "latin-1", "utf-16 cut short", "nesting", "long number"],
)
def test_what_is_not_json_is_refused_with_the_cause(data, cause):
    with pytest.raises(Malformed, match=cause):
        decode(data)


def test_encoded_members_are_added_to_an_object():
    assert json.loads(with_members(encode({"a": "}"}), b=b"[1]", c=b"null")) == {"a": "}", "b": [1], "c": None}

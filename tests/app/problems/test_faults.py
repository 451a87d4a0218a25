import gc
import pickle
from typing import Literal

import pytest
from pydantic import Field

from app.problems.faults import Fault, InvalidInput, parse
from app.problems.fields import Amount, Count, Document, Id, OptionalTable, Text


class Part(Document):
    id: Id = "bolt"
    note: Text | None = None
    weight: Amount = 0
    pieces: Count = 0
    finish: Literal["plain", "galvanised"] | None = None


class Kit(Document):
    parts: OptionalTable[Part] = Field(default_factory=list)


def fault_of(**part):
    with pytest.raises(InvalidInput) as error:
        parse(Kit, {"parts": [{}, part]})
    (fault,) = error.value.faults
    return fault


@pytest.mark.parametrize(("given", "read"), [(7, "7"), (7.0, "7"), (7.5, "7.5"), ("7.0", "7.0"), ("부산", "부산")])
def test_a_number_given_as_an_id_is_its_text(given, read):
    assert parse(Part, {"id": given}).id == read


@pytest.mark.parametrize(
    ("field", "given", "shown", "message"),
    [
        ("id", True, True, "give text or a number"),
        ("id", float("nan"), "NaN", "give text or a number"),
        ("id", {"large": "document"}, "{...}", "give text or a number"),
        ("id", "", "", "an id cannot be empty; give one"),
        ("id", "a\0", "a\\x00", "remove the NUL character"),
        ("note", "a\ud800", "a\\ud800", "remove the lone surrogate: text must be valid Unicode"),
        ("weight", True, True, "give a number"),
        ("weight", "3", "3", "give a number, not text"),
        ("weight", [1], "[...]", "give a number"),
        ("weight", -0.5, -0.5, "give a number of at least 0"),
        ("weight", float("-inf"), "-Infinity", "give a finite number"),
        ("weight", 2e15, 2e15, "give a number of at most 1e+15"),
        ("weight", 10**400, "an integer of about 401 digits", "this number is too large; give a smaller one"),
        ("pieces", True, True, "give a whole number"),
        ("pieces", 1.5, 1.5, "give a whole number"),
        ("finish", "galvanized", "galvanized", "'galvanized' is not allowed; did you mean 'galvanised'?"),
        ("finish", 1, 1, "use 'plain' or 'galvanised'"),
        ("wieght", 1, 1, "no field 'wieght'; did you mean 'weight'?"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_a_fault_has_a_place_a_json_value_and_advice(field, given, shown, message):
    assert fault_of(**{field: given}).model_dump() == {"place": f"parts[1].{field}", "value": shown, "message": message}


def test_long_text_is_shortened_everywhere():
    assert len(fault_of(**{"x" * 10_000: "y" * 10_000}).model_dump_json()) < 500


def test_a_table_given_as_null_is_empty():
    assert parse(Kit, {"parts": None}).parts == []


@pytest.mark.parametrize(("place", "placed"), [("a[0]", "body.a[0]"), ("", "body"), ("[0].a", "body[0].a")])
def test_faults_can_be_placed_inside_a_field(place, placed):
    assert InvalidInput([Fault(place=place, message="no")]).under("body").faults[0].place == placed


def test_faults_survive_pickling():
    error = InvalidInput([Fault(place="a", value=1, message="no")])
    assert pickle.loads(pickle.dumps(error)).faults == error.faults


def test_the_collector_runs_again_after_a_fault():
    fault_of(id="")
    assert gc.isenabled()

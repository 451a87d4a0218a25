import gzip
import io
import json
import sys
from pathlib import Path

import pytest

from app.problems.faults import Fault
from chainplan.cli.errors import CommandError
from chainplan.cli.files import read_object
from chainplan.cli.solving.request import read_options, read_request
from tests.chainplan.running import save

DOCUMENT = {"name": "Köln, 부산"}
TEXT = json.dumps(DOCUMENT, ensure_ascii=False, indent=1).replace("\n", "\r\n")


@pytest.fixture(autouse=True)
def _in_own_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_is_read_plain_or_gzipped(encoding, pack):
    Path("a.json").write_bytes(pack(TEXT.encode(encoding)))

    assert read_object(Path("a.json")) == DOCUMENT


def test_a_dash_is_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode())))

    assert read_object(Path("-")) == DOCUMENT


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b'{"a": 1,\n "b": oops}', "a.json: not valid JSON at line 2, column 7"),
        ('{\n"a": "Köln"}'.encode("cp1252"), "a.json: line 2 is not valid UTF-8 at byte 9; save the JSON as UTF-8"),
        (b'{"a": [{"b": 1, "b": 2}]}', r"a.json: a\[0\].b: this key is given more than once"),
        (b'{"a": [1, NaN]}', r"a.json: a\[1\]: give a finite number"),
        (b"[]", "a.json: give a JSON object"),
        (b" \n", "a.json: there is no content"),
        (gzip.compress(b'{"a": 1}', mtime=0)[:-6], "a.json: the gzip data is damaged"),
    ],
)
def test_an_unreadable_file_is_refused_with_place_and_cause(data, message):
    Path("a.json").write_bytes(data)

    with pytest.raises(CommandError, match=message):
        read_object(Path("a.json"))


@pytest.mark.parametrize(
    ("name", "message"),
    [("absent.json", "No such file"), (".", "Is a directory")],
)
def test_what_is_no_json_file_is_refused(name, message):
    with pytest.raises(CommandError, match=message):
        read_object(Path(name))


def test_several_files_make_one_instance_and_a_fault_names_its_own():
    files = [save(Path("a.json"), {"kind": "k", "sites": [1]}), save(Path("b.json"), {"kind": "k", "demand": [2]})]

    request = read_request(files, read_options())

    assert request.instance == {"kind": "k", "sites": [1], "demand": [2]}
    assert request.describe(Fault(place="instance.demand[0]", value=2, message="no")) == "b.json: demand[0]: no (got 2)"
    assert request.describe(Fault(place="instance.lanes", message="no")) == "a.json, b.json: lanes: no"


def test_two_whole_instances_are_not_mixed():
    files = [save(Path("a.json"), {"demand": [1]}), save(Path("b.json"), {"demand": [2]})]

    with pytest.raises(CommandError, match=r"a.json and b.json both give 'demand'.*once for each"):
        read_request(files, read_options())


@pytest.mark.parametrize("start", [{"shipments": []}, {"outcome": "feasible", "plan": {"shipments": []}}])
def test_an_initial_plan_is_a_plan_or_a_result(start):
    request = read_request([save(Path("a.json"), {})], read_options(), save(Path("start.json"), start))

    assert request.initial_plan == {"shipments": []}


def test_a_result_without_a_plan_is_no_start():
    with pytest.raises(CommandError, match="holds no plan"):
        read_request([save(Path("a.json"), {})], read_options(), save(Path("start.json"), {"plan": None}))


def test_a_parameter_is_json_or_else_text():
    options = read_options(["size=30", "rate = 0.5", "greedy=true", "rule=a=b"])

    assert options.parameters == {"size": 30, "rate": 0.5, "greedy": True, "rule": "a=b"}

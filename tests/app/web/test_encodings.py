import json

import pytest

from app.web.readers.pool import SMALL_BYTES
from tests.support.api import body_of, problem_in
from tests.support.networks import tiny

ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"]
# In UTF-16, these letters hold the bytes of a quote, of brackets and of a backslash.
NAME = "Stühle 의자 😀 \u0122" + "\u015b\u017b" * 40 + "\u015c"


def post(http, path, document, encoding, padding=0, **headers):
    text = json.dumps(document, ensure_ascii=False) + " " * padding
    return http.post(path, content=text.encode(encoding), headers={"Content-Type": "application/json"} | headers)


def test_an_instance_is_stored_the_same_from_every_encoding(api):
    for encoding, padding in [*((each, 0) for each in ENCODINGS), ("utf-16", SMALL_BYTES)]:
        stored = body_of(post(api.http, "/v1/instances", tiny(name=NAME), encoding, padding), 201)
        assert body_of(api.http.get(f"/v1/instances/{stored['id']}"))["instance"]["name"] == NAME


def test_a_request_repeated_in_another_encoding_is_the_same_request(api):
    request, key = {"instance_id": api.store(tiny())}, {"Idempotency-Key": "monday"}
    first, second = (body_of(post(api.http, "/v1/jobs", request, each, **key), 202) for each in ("utf-16", "utf-8"))
    assert first["id"] == second["id"]


@pytest.mark.parametrize("padding", [0, SMALL_BYTES])
def test_a_letter_that_looks_like_a_quote_hides_nothing_from_the_limits(api, padding):
    deep = ["\u0122", json.loads("[" * 40 + "]" * 40)]
    refusal = problem_in(post(api.http, "/v1/instances", deep, "utf-16", padding), 413)
    assert "CHAINPLAN_MAX_NESTING" in refusal["detail"]


def test_half_a_surrogate_pair_is_refused_with_its_line(api):
    body = '{\n"name": "\ud83d"}'.encode("utf-16", "surrogatepass")
    reply = api.http.post("/v1/instances", content=body, headers={"Content-Type": "application/json"})
    assert "line 2 is not valid UTF-16" in problem_in(reply, 400)["detail"]

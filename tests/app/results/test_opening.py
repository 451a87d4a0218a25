import asyncio

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic_core import to_json

from app.problems.columns import json_pieces, with_rows
from app.results import cache, opening
from app.results.cache import PlanCache, Version
from app.results.opening import OpenPlan, open_plan

TEXTS = st.lists(st.sampled_from(["},{", '"', "\\", "]", "é서", ",", "\n"]), max_size=3).map("".join)
SINGLE = TEXTS | st.none() | st.integers() | st.floats(allow_nan=False, allow_infinity=False)
VALUES = SINGLE | st.lists(st.fixed_dictionaries({"inner": SINGLE}), max_size=3)
ROWS = st.lists(st.dictionaries(st.sampled_from(["site", "quantity"]), VALUES, min_size=1), max_size=8)


@given(st.dictionaries(st.sampled_from(["one", "two", "three"]), ROWS), st.integers(1, 80))
def test_a_plan_opens_and_encodes_as_it_was_wherever_its_batches_are_cut(plan, batch_bytes):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(opening, "BATCH_BYTES", batch_bytes)
        tables = open_plan(to_json(plan)).tables
    assert with_rows(tables) == plan
    assert b"".join(json_pieces(tables)) == to_json(plan)


def loads_for(*rounds, weight=1):
    """The jobs that are loaded if those of each round are asked for at once."""
    plans, loaded = PlanCache(), []

    async def ask(job_id):
        async def load():
            loaded.append(job_id)
            await asyncio.sleep(0)
            return Version("digest", OpenPlan({}, {}, weight))

        await plans.get(job_id, "digest", load)

    async def ask_all():
        for jobs in rounds:
            await asyncio.gather(*map(ask, jobs))

    asyncio.run(ask_all())
    return "".join(loaded)


def test_callers_share_one_opening():
    assert loads_for("aaa", "a") == "a"


def test_the_plans_read_least_lately_make_room():
    assert loads_for(*"abacab", weight=cache.MOST_BYTES // 2) == "abcb"


def test_a_plan_larger_than_the_cache_is_still_opened_only_once():
    assert loads_for(*"aab", weight=cache.MOST_BYTES + 1) == "ab"

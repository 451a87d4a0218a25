import asyncio
import threading

import pytest

from app.storage.lookups import Lookup


def test_those_who_ask_during_a_query_share_the_next_and_a_failure_is_not_kept():
    queries, begun, release = [], threading.Event(), threading.Event()

    def read(keys):
        queries.append(sorted(keys))
        begun.set()
        release.wait()
        if "broken" in keys:
            raise OSError
        return {key: len(queries) for key in keys if key != "unknown"}

    async def ask():
        lookup = Lookup(read)
        first = asyncio.create_task(lookup.get("a"))
        await asyncio.to_thread(begun.wait)
        impatient, *later = (asyncio.create_task(lookup.get(key)) for key in ("b", "a", "b", "unknown"))
        await asyncio.sleep(0)
        impatient.cancel()
        release.set()
        assert await asyncio.gather(first, *later) == [1, 2, 2, None]
        with pytest.raises(OSError):
            await lookup.get("broken")
        assert await lookup.get("a") == 4

    asyncio.run(ask())
    assert queries[:2] == [["a"], ["a", "b", "unknown"]]

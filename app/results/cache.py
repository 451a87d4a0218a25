"""The plans that an API process has opened."""

import asyncio
from collections import OrderedDict
from collections.abc import Awaitable, Callable
from typing import NamedTuple
from weakref import WeakValueDictionary

from app.results.opening import OpenPlan
from app.runtime.limits import MEGABYTE

MOST_BYTES, MOST_PLANS = 128 * MEGABYTE, 200


class Version(NamedTuple):
    """One of the plans that a job has had."""

    digest: str | None
    plan: OpenPlan


class PlanCache:
    """Those read last are kept. Whether a caller may read a job is not its concern."""

    def __init__(self) -> None:
        self._versions: OrderedDict[str, Version] = OrderedDict()
        self._turns: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    async def get(self, job_id: str, digest: str | None, load: Callable[[], Awaitable[Version]]) -> Version:
        """Callers who ask at once share one load, which may bring a later version than `digest`."""
        async with self._turns.setdefault(job_id, asyncio.Lock()):
            version = self._versions.get(job_id)
            if version is None or version.digest != digest:
                version = await load()
            self._keep(job_id, version)
            return version

    def _keep(self, job_id: str, version: Version) -> None:
        versions = self._versions
        versions[job_id] = version
        versions.move_to_end(job_id)
        while len(versions) > MOST_PLANS or (
            len(versions) > 1 and sum(each.plan.weight for each in versions.values()) > MOST_BYTES
        ):
            versions.popitem(last=False)

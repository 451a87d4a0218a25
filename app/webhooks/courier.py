"""Delivers the outbox. Each API process runs one, which takes only the webhooks whose hosts it allows."""

import asyncio
import logging
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import httpx
import prometheus_client

from app.runtime.outage import OUTAGES, Outage, cause_of
from app.storage.database import Database
from app.webhooks import outbox, sending
from app.webhooks.models import WebhookRow
from app.webhooks.outbox import Lane
from app.webhooks.targets import is_allowed

log = logging.getLogger(__name__)

POLL_SECONDS, BUSY_POLL_SECONDS = 0.2, 0.02
GRACE_SECONDS = 2
PER_LANE, AT_ONCE = 16, 256
"""Beyond AT_ONCE a lane still gets one, so that slow receivers never shut another out."""


class Courier:
    def __init__(self, database: Database, registry: prometheus_client.CollectorRegistry) -> None:
        self._database, self._settings = database, database.settings
        self._http = sending.create_client(self._settings) if self._settings.allowed_webhook_hosts else None
        self._tries = prometheus_client.Counter(
            "chainplan_webhook_attempts", "Tries by this process.", ["result"], registry=registry
        )
        self._sending: dict[asyncio.Task[None], Lane] = {}

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        if self._http is None:
            yield
            return
        async with self._http as http:
            claiming = asyncio.create_task(self._run(http))
            try:
                yield
            finally:
                claiming.cancel()
                # One that is cut short would be sent again, although its receiver may have acted on it.
                await asyncio.wait([claiming, *self._sending], timeout=GRACE_SECONDS)
                for task in (unfinished := list(self._sending)):
                    task.cancel()
                await asyncio.gather(*unfinished, return_exceptions=True)

    async def _run(self, http: httpx.AsyncClient) -> None:
        outage, rows = Outage("read the webhook outbox"), list[WebhookRow]()
        while True:
            await asyncio.sleep(BUSY_POLL_SECONDS if rows else POLL_SECONDS)
            rows = []
            try:
                rows = await asyncio.to_thread(self._claim, Counter(self._sending.values()))
                outage.over()
            except OUTAGES as error:
                outage.failed(cause_of(error))
            except Exception:
                log.exception("cannot deliver webhooks")
            for row in rows:
                task = asyncio.create_task(self._deliver(http, row))
                self._sending[task] = Lane(row.workspace, row.receiver)
                task.add_done_callback(self._sending.pop)

    def _claim(self, under_way: Counter[Lane]) -> list[WebhookRow]:
        room, spare = {}, AT_ONCE - under_way.total()
        for lane in sorted(outbox.due_lanes(self._database), key=under_way.__getitem__):
            count = max(min(PER_LANE - under_way[lane], spare), 0 if under_way[lane] else 1)
            if count and is_allowed(lane.receiver, self._settings):
                room[lane], spare = count, spare - count
        return outbox.claim(self._database, room, sending.REPLY_SECONDS + 5) if room else []

    async def _deliver(self, http: httpx.AsyncClient, row: WebhookRow) -> None:
        # Without the URL's path and query, which may hold a secret of the receiver's.
        which = f"webhook {row.id} about {row.subject_id} to {row.receiver}, try {row.attempt_count}"
        attempt, retry_after = await sending.send(http, self._settings.webhook_secrets, row)
        try:
            result = await asyncio.to_thread(outbox.settle, self._database, row, attempt, retry_after)
        except OUTAGES as error:
            outcome = attempt.error or "delivered"
            log.warning("%s: %s; it will be sent again, as this cannot be stored: %s", which, outcome, cause_of(error))
            return
        self._tries.labels(result).inc()
        if attempt.error:
            log.warning("%s: %s; %s", which, attempt.error, result)

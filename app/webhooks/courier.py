"""Delivers the outbox. Each API process runs one, and any of them may take any webhook."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from http.cookiejar import CookieJar, DefaultCookiePolicy

import httpx
from prometheus_client import CollectorRegistry, Counter

from app.runtime.outage import OUTAGES, Outage, cause_of
from app.storage.database import Database
from app.webhooks import outbox
from app.webhooks.outbox import WebhookRow
from app.webhooks.signing import signed_headers
from app.webhooks.targets import refusal

log = logging.getLogger(__name__)

POLL_SECONDS = 0.2
REPLY_SECONDS = 10
AT_ONCE = 64


class Courier:
    def __init__(self, database: Database, registry: CollectorRegistry) -> None:
        self._database, self._settings = database, database.settings
        self._tries = Counter("chainplan_webhook_attempts", "Tries by this process.", ["result"], registry=registry)
        self._sending: set[asyncio.Task[None]] = set()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        tasks = [asyncio.create_task(self._run())] if self._settings.allowed_webhook_hosts else []
        try:
            yield
        finally:
            for task in (tasks := [*tasks, *self._sending]):
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    async def _run(self) -> None:
        outage, no_cookies = Outage("read the webhook outbox"), CookieJar(DefaultCookiePolicy(allowed_domains=[]))
        # No proxy from the environment and no redirect may take a request to a host that is not allowed.
        async with httpx.AsyncClient(timeout=None, trust_env=False, follow_redirects=False, cookies=no_cookies) as http:
            while True:
                await asyncio.sleep(POLL_SECONDS)
                try:
                    room = AT_ONCE - len(self._sending)
                    for row in await asyncio.to_thread(outbox.claim, self._database, room, REPLY_SECONDS + 5):
                        self._sending.add(task := asyncio.create_task(self._deliver(http, row)))
                        task.add_done_callback(self._sending.discard)
                    outage.over()
                except OUTAGES as error:
                    outage.failed(cause_of(error))
                except Exception:
                    log.exception("cannot deliver webhooks")

    async def _deliver(self, http: httpx.AsyncClient, row: WebhookRow) -> None:
        barred = refusal(row.url, self._settings)
        failure = barred or await self._send(http, row)
        with suppress(*OUTAGES):
            again = await asyncio.to_thread(outbox.settle, self._database, row, again=bool(failure and not barred))
            result = "retried" if again else "given_up" if failure else "delivered"
            self._tries.labels(result).inc()
            if failure:
                # Without the URL's path and query, which may hold a secret of the receiver's.
                host = httpx.URL(row.url).host
                log.warning("webhook %s to %s, try %d: %s; %s", row.id, host, row.attempts, failure, result)

    async def _send(self, http: httpx.AsyncClient, row: WebhookRow) -> str | None:
        """Why it failed. The reply's body is never read."""
        headers = signed_headers(self._settings.webhook_secret or "", row.workspace, row.id, row.payload)
        try:
            async with (
                asyncio.timeout(REPLY_SECONDS),
                http.stream("POST", row.url, content=row.payload, headers=headers) as reply,
            ):
                return None if reply.is_success else f"status {reply.status_code}"
        except (httpx.HTTPError, httpx.InvalidURL, OSError, UnicodeError) as error:
            return type(error).__name__

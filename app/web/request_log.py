"""ASGI middleware that gives each request an id, a line in the log and a place in the metrics."""

import logging
import re
import secrets
import time
from http import HTTPMethod

from prometheus_client import CollectorRegistry, Counter, Histogram
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.runtime.logs import about
from app.web.errors import unexpected

log = logging.getLogger("app.requests")

_GIVEN_ID = re.compile(r"[A-Za-z0-9._:-]{1,100}")
_PROBES = {"/healthz", "/readyz", "/metrics"}


class RequestRecord:
    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self._app = app
        labels = ["method", "route"]
        self._count = Counter("chainplan_http_requests", "Requests answered.", [*labels, "status"], registry=registry)
        self._seconds = Histogram("chainplan_http_seconds", "Time to the start of a reply.", labels, registry=registry)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        given = Headers(scope=scope).get("x-request-id", "")
        request_id = given if _GIVEN_ID.fullmatch(given) else secrets.token_hex(8)
        started, answered = time.monotonic(), False

        async def recorded(message: Message) -> None:
            nonlocal answered
            if message["type"] == "http.response.start":
                answered, headers = True, MutableHeaders(scope=message)
                headers.update({"X-Request-ID": request_id, "X-Content-Type-Options": "nosniff"})
                self._record(scope, message["status"], headers.get("location", ""), time.monotonic() - started)
            await send(message)

        with about(request_id=request_id):
            try:
                await self._app(scope, receive, recorded)
            except Exception:
                if answered:
                    raise
                log.exception("cannot answer a request")
                await unexpected()(scope, receive, recorded)

    def _record(self, scope: Scope, status: int, location: str, seconds: float) -> None:
        method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
        route = getattr(scope.get("route"), "path", "other")
        self._count.labels(method, route, status).inc()
        self._seconds.labels(method, route).observe(seconds)
        # The path as it was sent, which has no line breaks, and without its query.
        path = scope.get("raw_path", b"").partition(b"?")[0].decode("ascii", "replace")[:300]
        fields = {"method": method, "path": path, "status": status, "seconds": round(seconds, 4)}
        if location.startswith("/v1/jobs/"):
            fields["job_id"] = location.removeprefix("/v1/jobs/")
        level = logging.DEBUG if route in _PROBES and status == 200 else logging.INFO
        log.log(level, "%s %s %d", method, path, status, extra={"fields": fields})

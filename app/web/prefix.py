"""ASGI middleware that lets routes ignore the path under which a proxy publishes the service."""

import re

from starlette.datastructures import MutableHeaders
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_ORIGIN = re.compile(r"^https?://[^/]*")


class PathPrefix:
    """Takes a path with or without the prefix, since some proxies strip it, and puts it into every `Location`."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app, self._prefix = app, prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        if scope["path"] == self._prefix:
            # The console's links are relative, so its address must end in a slash.
            await RedirectResponse(f"{self._prefix}/")(scope, receive, send)
            return
        if scope["path"].startswith(f"{self._prefix}/"):
            scope["path"] = scope["path"].removeprefix(self._prefix)

        async def prefixed(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if location := headers.get("location"):
                    # The router's redirects name the scheme and host that the proxy used, not those of the caller.
                    headers["location"] = self._prefix + _ORIGIN.sub("", location)
            await send(message)

        await self._app(scope, receive, prefixed)

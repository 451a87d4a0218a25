"""ASGI middleware that answers HEAD wherever there is a GET."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send


class _Answered(BaseException):
    """Ends the route once its headers are out, as a cancellation would. An event stream might never end by itself."""


class HeadAsGet:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "HEAD":
            await self._app(scope, receive, send)
            return

        async def headers_only(start: Message) -> None:
            scope["method"] = "HEAD"
            await send(start)
            await send({"type": "http.response.body"})
            raise _Answered

        scope["method"] = "GET"
        try:
            await self._app(scope, receive, headers_only)
        except* _Answered:
            pass
        finally:
            scope["method"] = "HEAD"

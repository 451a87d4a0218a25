"""The files of a web page, served from the package."""

from pathlib import Path

from fastapi import Request, Response
from fastapi.responses import FileResponse

from app.problems.quoting import quoted
from app.runtime.errors import NotFound

OWN_FILES_ONLY = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


class StaticFolder:
    def __init__(self, folder: Path, policy: str = OWN_FILES_ONLY) -> None:
        self._files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
        self._headers = {
            "Cache-Control": "no-cache",
            "Referrer-Policy": "no-referrer",
            "Content-Security-Policy": policy,
        }

    def reply(self, request: Request, name: str) -> Response:
        if (path := self._files.get(name)) is None:
            raise NotFound(f"the page has no file {quoted(name)}")
        media_type = _TYPES.get(path.suffix, "text/plain")
        reply = FileResponse(path, headers=self._headers, media_type=media_type, stat_result=path.stat())
        # A proxy that compresses a file marks its tag as weak.
        cached = request.headers.get("if-none-match", "").removeprefix("W/")
        return Response(status_code=304) if cached == reply.headers["etag"] else reply

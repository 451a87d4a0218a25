from pathlib import Path

from fastapi import APIRouter, Request, Response
from fastapi.responses import FileResponse

from app.runtime.errors import NotFound

router = APIRouter(include_in_schema=False)

_FOLDER = Path(__file__).with_name("static")
_FILES = {path.relative_to(_FOLDER).as_posix(): path for path in _FOLDER.rglob("*") if path.is_file()}
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_HEADERS = {
    "Cache-Control": "no-cache",
    "Referrer-Policy": "no-referrer",
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
}


@router.get("/")
async def read_console(request: Request) -> Response:
    return await read_console_file(request, "index.html")


@router.get("/console/{name:path}")
async def read_console_file(request: Request, name: str) -> Response:
    if (path := _FILES.get(name)) is None:
        raise NotFound("the console has no such file")
    reply = FileResponse(
        path, headers=_HEADERS, media_type=_TYPES.get(path.suffix, "text/plain"), stat_result=path.stat()
    )
    return Response(status_code=304) if request.headers.get("if-none-match") == reply.headers["etag"] else reply

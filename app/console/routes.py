from pathlib import Path

from fastapi import APIRouter, Request, Response

from app.web.static import StaticFolder

router = APIRouter(include_in_schema=False)

_FILES = StaticFolder(Path(__file__).with_name("static"))


@router.get("/")
async def read_console(request: Request) -> Response:
    return _FILES.reply(request, "index.html")


@router.get("/console/{name:path}")
async def read_console_file(request: Request, name: str) -> Response:
    return _FILES.reply(request, name)

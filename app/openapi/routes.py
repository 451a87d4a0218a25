from pathlib import Path
from typing import Any

from fastapi import APIRouter, Request, Response

from app.web.static import OWN_FILES_ONLY, StaticFolder

router = APIRouter(include_in_schema=False)

_FILES = StaticFolder(Path(__file__).with_name("static"), f"{OWN_FILES_ONLY}; img-src 'self' data:")


@router.get("/openapi.json")
def read_openapi(request: Request) -> dict[str, Any]:
    return request.app.openapi()


@router.get("/docs")
async def read_docs(request: Request) -> Response:
    return _FILES.reply(request, "index.html")


@router.get("/docs/static/{name:path}")
async def read_docs_file(request: Request, name: str) -> Response:
    return _FILES.reply(request, name)

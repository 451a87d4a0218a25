"""Bodies as bytes. FastAPI would parse and encode them on the event loop, and miss duplicate keys."""

from collections.abc import AsyncGenerator
from typing import Annotated, NamedTuple

from fastapi import Depends, Request, Response
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect

from app.problems.faults import parse
from app.problems.quoting import printable, quoted
from app.runtime.checklist import Checklist
from app.runtime.documents import as_utf8
from app.runtime.errors import Malformed, UnsupportedMedia
from app.runtime.limits import Limits
from app.sheets.files.unpacking import MOST_FILES, File, is_litter
from app.sheets.options import SheetOptions
from app.web.readers.pool import SMALL_BYTES

MULTIPART = "multipart/form-data"


class Upload(NamedTuple):
    files: list[File]
    options: SheetOptions


def _media_type(request: Request) -> str:
    return request.headers.get("content-type", "application/json").partition(";")[0].strip().lower()


async def _chunks(request: Request) -> AsyncGenerator[bytes]:
    limits: Limits = request.app.state.store.settings
    if (encoding := request.headers.get("content-encoding", "identity")).lower() != "identity":
        raise UnsupportedMedia(f"cannot read Content-Encoding {quoted(encoding)}; send the body uncompressed")
    if (declared := request.headers.get("content-length", "")).isdigit():
        limits.check("max_body_bytes", int(declared), "the body has {} bytes")
    size = 0
    try:
        async for chunk in request.stream():
            size += len(chunk)
            limits.check("max_body_bytes", size, "the body has {} bytes or more")
            yield chunk
    except ClientDisconnect:
        raise Malformed("the connection closed before the whole body had arrived") from None


async def _json_body(request: Request) -> bytes:
    if (media_type := _media_type(request)) != "application/json" and not media_type.endswith("+json"):
        raise UnsupportedMedia(f"cannot read {quoted(media_type)}; send JSON with Content-Type: application/json")
    body = b"".join([chunk async for chunk in _chunks(request)])
    # A small body is searched for an instance's id before it is parsed. A large one is left to a reader process.
    return as_utf8(body) if len(body) < SMALL_BYTES else body


async def _json_or_files(request: Request) -> bytes | Upload:
    if _media_type(request) != MULTIPART:
        try:
            return await _json_body(request)
        except UnsupportedMedia as refusal:
            raise UnsupportedMedia(f"{refusal}, or spreadsheets as `files` in {MULTIPART}") from None
    try:
        form = await MultiPartParser(request.headers, _chunks(request), max_files=MOST_FILES, max_fields=20).parse()
    except (MultiPartException, ValueError, LookupError) as error:
        raise Malformed(f"the multipart body cannot be read: {getattr(error, 'message', error)}") from None
    checklist, files = Checklist(), []
    given = {name: value for name, value in request.query_params.items() if name in SheetOptions.model_fields}
    for name, part in form.multi_items():
        if isinstance(part, UploadFile) and name in ("files", "file", "files[]"):
            files.append((printable(part.filename or "files").replace("\\", "/"), await part.read()))
        elif isinstance(part, UploadFile):
            checklist.add(name, "send each file in a part named `files`")
        elif part and name != "files":
            given[name] = part
    await form.close()
    if not files:
        checklist.add("files", "give one file or more, each with its file name")
    options = checklist.check("", parse, SheetOptions, given)
    checklist.raise_any()
    assert options is not None
    return Upload([file for file in files if len(files) == 1 or not is_litter(file[0])], options)


JsonBody = Annotated[bytes, Depends(_json_body)]
JsonOrFiles = Annotated[bytes | Upload, Depends(_json_or_files)]


def json_reply(encoded: bytes) -> Response:
    return Response(encoded, media_type="application/json")

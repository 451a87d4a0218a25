"""JSON bodies as bytes. FastAPI would parse and encode them on the event loop, and miss duplicate keys."""

from typing import Annotated

from fastapi import Depends, Request, Response
from starlette.requests import ClientDisconnect

from app.checklist import Checklist
from app.documents import decode
from app.errors import Malformed, UnsupportedMedia
from app.problems.faults import Model, parse
from app.problems.quoting import quoted


async def _json_body(request: Request) -> bytes:
    media_type = request.headers.get("content-type", "application/json").partition(";")[0].strip().lower()
    if media_type != "application/json" and not media_type.endswith("+json"):
        raise UnsupportedMedia(f"cannot read {quoted(media_type)}; send JSON with Content-Type: application/json")
    if (encoding := request.headers.get("content-encoding", "identity")).lower() != "identity":
        raise UnsupportedMedia(f"cannot read Content-Encoding {quoted(encoding)}; send the JSON uncompressed")
    try:
        return await request.body()
    except ClientDisconnect:
        raise Malformed("the connection closed before the whole body had arrived") from None


JsonBody = Annotated[bytes, Depends(_json_body)]


def read_body(model: type[Model], body: bytes) -> Model:
    decoded = decode(body)
    checklist = Checklist(decoded.faults)
    read = checklist.check("", parse, model, decoded.document)
    checklist.raise_any()
    assert read is not None
    return read


def json_reply(encoded: bytes) -> Response:
    return Response(encoded, media_type="application/json")

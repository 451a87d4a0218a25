"""Replies that may be JSON or spreadsheets."""

from typing import Annotated, Any, Literal

from fastapi import Query, Response

from app.sheets.files.writing import FORMATS, SheetFormat

FormatQuery = Annotated[Literal["json", "xlsx", "csv"], Query(description="`csv` is a zip of CSV files.")]

_FILE = {"schema": {"type": "string", "format": "binary"}}
OR_SPREADSHEETS: dict[int | str, dict[str, Any]] = {
    200: {"content": {each.media_type: _FILE for each in FORMATS.values()}}
}


def download(data: bytes, format: SheetFormat, stem: str) -> Response:
    """`stem` goes into a header, so it must be an id of ours and no text of a user's."""
    headers = {"Content-Disposition": f'attachment; filename="{stem}{FORMATS[format].suffix}"'}
    return Response(data, media_type=FORMATS[format].media_type, headers=headers)

from fastapi import APIRouter, Response

from app.problems.registry import EXAMPLES
from app.problems.suggestions import Vocabulary
from app.runtime.documents import encode
from app.runtime.errors import NotFound
from app.sheets.files.writing import FORMATS
from app.sheets.instances import instance_sheets
from app.web.bodies import json_reply
from app.web.downloads import OR_SPREADSHEETS, FormatQuery, download
from app.web.errors import problems
from app.web.typed import StoredInstance

router = APIRouter(prefix="/v1/examples", tags=["instances"], responses=problems(404, 422))


@router.get("/{kind}", response_model=StoredInstance, responses=OR_SPREADSHEETS)
def read_example(kind: str, format: FormatQuery = "json") -> Response:
    """A small instance of a kind, or `factory`: a network with bills, resources and late delivery.

    `shop` is a schedule with named machines, routings, shifts and due dates.

    As spreadsheets it is a template, with every table, column and setting.
    """
    if kind not in EXAMPLES:
        raise NotFound(Vocabulary("kind", EXAMPLES).unknown(kind))
    example = EXAMPLES[kind]()
    if format == "json":
        return json_reply(encode(example))
    return download(FORMATS[format].write(instance_sheets(example, template=True)), format, kind)

"""Every error as an RFC 9457 problem document."""

import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.routing import Match

from app.problems.faults import MAX_FAULTS, Fault, InvalidInput
from app.problems.quoting import printable, quoted
from app.problems.shape import advice_on
from app.runtime.errors import ProblemDocument, Refusal
from app.runtime.outage import OUTAGES, cause_of
from app.storage.database import database_down

log = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"

_MEANINGS = {
    400: "The body is not JSON.",
    401: "The request needs a valid key.",
    403: "The key, or a request without one, may not do this.",
    404: "There is no such resource.",
    409: "Not possible in the resource's present state.",
    413: "The request passes a limit on its size.",
    415: "The body has another media type.",
    422: "The request has faults; `faults` lists them.",
    429: "The workspace has too many queued jobs or open streams. Try again.",
    503: "The service cannot do this at present. Try again.",
}
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "5"}, 503: {"Retry-After": "2"}}


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """A route's errors, for the OpenAPI document."""
    return {status: {"model": ProblemDocument, "description": _MEANINGS[status]} for status in statuses}


def handle_errors(app: FastAPI) -> None:
    app.exception_handler(Refusal)(_refused)
    app.exception_handler(InvalidInput)(_invalid_input)
    app.exception_handler(RequestValidationError)(_invalid_parameters)
    app.exception_handler(HTTPException)(_not_routed)
    for outage in OUTAGES:
        app.exception_handler(outage)(_database_down)


def _reply(
    status: int, detail: str, faults: Sequence[Fault] = (), headers: Mapping[str, str] | None = None
) -> Response:
    # Python's phrase for 422 changes in 3.13.
    title = "Unprocessable Content" if status == 422 else HTTPStatus(status).phrase
    problem = ProblemDocument(title=title, status=status, detail=printable(detail), faults=list(faults))
    return Response(problem.model_dump_json(), status, headers, MEDIA_TYPE)


async def _refused(request: Request, error: Refusal) -> Response:
    return _reply(error.status, str(error), headers=_HEADERS.get(error.status))


async def _invalid_input(request: Request, error: InvalidInput) -> Response:
    first, *others = error.faults
    detail = f"{first.place or 'the body'}: {first.message}"
    if others:
        detail += f" (and {'at least ' if len(error.faults) == MAX_FAULTS else ''}{len(others)} more; see `faults`)"
    return _reply(422, detail, error.faults)


async def _invalid_parameters(request: Request, error: RequestValidationError) -> Response:
    faults = (
        Fault(place=str(item["loc"][-1]), value=item["input"], message=advice_on(BaseModel, item))
        for item in error.errors()
    )
    return await _invalid_input(request, InvalidInput(faults))


async def _not_routed(request: Request, error: HTTPException) -> Response:
    path = quoted(request.scope["path"])
    if error.status_code == 404:
        return _reply(404, f"no route {path}; /openapi.json lists them")
    if error.status_code == 405:
        methods = [method for method in ("GET", "POST", "PUT", "PATCH", "DELETE") if _allows(request, method)]
        allowed = ", ".join(methods).replace("GET", "GET, HEAD")
        return _reply(405, f"{path} does not take {request.method}; use {allowed}", headers={"Allow": allowed})
    return _reply(error.status_code, error.detail, headers=error.headers)


def _allows(request: Request, method: str) -> bool:
    """Starlette's own Allow header names only the first route with the path."""
    scope = {name: request.scope[name] for name in ("type", "path", "root_path", "headers")} | {"method": method}
    return any(route.matches(dict(scope))[0] is Match.FULL for route in request.app.routes)


async def _database_down(request: Request, error: Exception) -> Response:
    log.warning("the database is unavailable: %s", cause_of(error))
    return await _refused(request, database_down())


def unexpected() -> Response:
    return _reply(500, "the server met an error that it did not expect; its log has the cause")

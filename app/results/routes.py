import math
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse
from pydantic import create_model

from app.problems import results
from app.results import pages, service
from app.results.cache import PlanCache, Version
from app.results.schemas import PlanTablePage, ResultSummary, RowPage
from app.storage.paging import PageRequest
from app.web.bodies import json_reply
from app.web.dependencies import Cursor, Reader, Store
from app.web.downloads import OR_SPREADSHEETS, FormatQuery, download
from app.web.errors import problems
from app.web.lists import Asked
from app.web.readers.pool import SMALL_BYTES
from app.web.typed import SolvedPlan

Alternative: Any = create_model("Alternative", __base__=results.Alternative, plan=SolvedPlan)
Result = create_model("Result", __base__=results.Result, plan=SolvedPlan | None, alternatives=list[Alternative])

router = APIRouter(prefix="/v1/jobs/{job_id}/result", tags=["jobs"], responses=problems(404, 409, 422, 503))


@router.get("", response_model=Result, responses=OR_SPREADSHEETS | problems(413))
async def read_result(store: Store, reader: Reader, job_id: str, format: FormatQuery = "json") -> Response:
    """The result; while the job runs, the best so far."""
    if format != "json":
        return download(await reader.run(math.inf, service.export_result, store, job_id, format), format, job_id)
    _, result = await run_in_threadpool(service.read_result, store, job_id)
    if result.plan.size < SMALL_BYTES:
        return json_reply(result.json())
    return StreamingResponse(result.pieces(), media_type="application/json")


@router.get("/summary")
def read_result_summary(store: Store, job_id: str) -> ResultSummary:
    """The result without its plan and alternatives."""
    return service.read_summary(store, job_id)


@router.get("/tables", responses=problems(413))
async def list_result_tables(
    store: Store, reader: Reader, asked: Asked, request: Request, job_id: str
) -> PlanTablePage:
    """The tables of the result's plan."""
    stored = await run_in_threadpool(service.find_plan, store, job_id)
    return asked.answered(pages.list_tables(stored.kind, await _opened(store, reader, request, job_id, stored)))


@router.get("/tables/{table}", response_model=RowPage, responses=problems(413))
async def list_result_rows(
    store: Store,
    reader: Reader,
    request: Request,
    job_id: str,
    table: Annotated[str, Path(examples=["shipments"])],
    site: Annotated[str | None, Query(description="Also matches a lane's origin or destination.")] = None,
    product: str | None = None,
    period: str | None = None,
    limit: Annotated[int, Query(ge=1, le=10_000)] = 50,
    cursor: Cursor = None,
) -> Response:
    """The rows of one table that match every filter, in the order of the plan."""
    stored = await run_in_threadpool(service.find_plan, store, job_id)
    # From the query itself, since a misspelt filter that is passed over would give rows that were not asked for.
    filters = [pair for pair in request.query_params.multi_items() if pair[0] not in ("limit", "cursor")]
    wanted = pages.RowRequest.read(stored.kind, table, filters, PageRequest(limit, cursor))
    version = await _opened(store, reader, request, job_id, stored)
    return json_reply(await run_in_threadpool(pages.page_json, version, wanted))


async def _opened(store: Store, reader: Reader, request: Request, job_id: str, stored: service.StoredPlan) -> Version:
    cache: PlanCache = request.app.state.plans
    return await cache.get(job_id, stored.digest, lambda: reader.run(stored.size, service.load_plan, store, job_id))

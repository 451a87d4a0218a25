import math

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import create_model

from app.instances import schemas, service
from app.instances.schemas import Instance, InstancePage
from app.problems.results import Evaluation
from app.web.bodies import JsonBody, JsonOrFiles, json_reply
from app.web.dependencies import Filter, Paging, Reader, Store
from app.web.downloads import OR_SPREADSHEETS, FormatQuery, download
from app.web.errors import problems
from app.web.idempotency import IdempotencyKey, acknowledge
from app.web.lists import Asked, Created, Kind
from app.web.typed import StoredInstance

InstanceDetail = create_model("InstanceDetail", __base__=schemas.InstanceDetail, instance=StoredInstance)

router = APIRouter(prefix="/v1/instances", tags=["instances"], responses=problems(422, 503))


@router.post("", status_code=201, responses=problems(400, 413, 415))
async def create_instance(
    store: Store, reader: Reader, body: JsonOrFiles, response: Response, key: IdempotencyKey = None
) -> Instance:
    """Validate and store an instance, given as JSON or as spreadsheets."""
    if isinstance(body, bytes):
        receipt = await reader.run(len(body), service.create_instance, store, body, key)
    else:
        receipt = await reader.run(math.inf, service.import_instance, store, body.files, body.options, key)
    instance = acknowledge(receipt, response)
    response.headers["Location"] = f"{router.prefix}/{instance.id}"
    return instance


@router.get("")
def list_instances(
    store: Store, asked: Asked, page: Paging, created: Created, kind: Kind | None = None, name: Filter = None
) -> InstancePage:
    """Those that match every filter, the newest first."""
    return asked.answered(service.list_instances(store, page, created.matching(kind=kind, name=name)))


@router.get("/{instance_id}", response_model=InstanceDetail, responses=OR_SPREADSHEETS | problems(404, 409, 413))
async def read_instance(store: Store, reader: Reader, instance_id: str, format: FormatQuery = "json") -> Response:
    """As spreadsheets, it reads back as the same instance."""
    if format == "json":
        return json_reply(await run_in_threadpool(service.instance_json, store, instance_id))
    size = await run_in_threadpool(service.stored_size, store, instance_id.encode(errors="ignore"))
    return download(await reader.run(size, service.export_instance, store, instance_id, format), format, instance_id)


@router.delete("/{instance_id}", status_code=204, responses=problems(404, 409))
def delete_instance(store: Store, instance_id: str, request: Request) -> None:
    """Refused while a job on it is queued or running. Finished jobs keep their results."""
    service.delete_instance(store, instance_id, request.app.state.job_needing)


@router.post("/{instance_id}/evaluate", responses=problems(400, 404, 413, 415))
async def evaluate_plan(store: Store, reader: Reader, instance_id: str, body: JsonBody) -> Evaluation:
    """Score a plan of your own, and list the rules that it breaks."""
    size = len(body) + await run_in_threadpool(service.stored_size, store, instance_id.encode(errors="ignore"))
    return await reader.run(size, service.evaluate_plan, store, instance_id, body)

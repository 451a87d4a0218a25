from fastapi import APIRouter, Response

from app.documents import decode
from app.instances import service
from app.instances.schemas import Instance, InstancePage
from app.problems.results import Evaluation
from app.web.bodies import JsonBody, json_reply
from app.web.dependencies import JSON_ONLY, Paging, Store
from app.web.errors import problems
from app.web.typed import InstanceDetail

router = APIRouter(prefix="/v1/instances", tags=["instances"], responses=problems(422, 503))


@router.post("", status_code=201, responses=problems(400, 415))
def create_instance(store: Store, body: JsonBody, response: Response) -> Instance:
    """Validate and store an instance."""
    instance = service.create_instance(store, decode(body))
    response.headers["Location"] = f"{router.prefix}/{instance.id}"
    return instance


@router.get("")
def list_instances(store: Store, page: Paging) -> InstancePage:
    """The newest first."""
    return service.list_instances(store, page)


@router.get("/{instance_id}", response_model=InstanceDetail, responses=problems(404), dependencies=[JSON_ONLY])
def read_instance(store: Store, instance_id: str) -> Response:
    return json_reply(service.instance_json(store, instance_id))


@router.delete("/{instance_id}", status_code=204, responses=problems(404, 409))
def delete_instance(store: Store, instance_id: str) -> None:
    """Refused while a job on it is queued or running. Finished jobs keep their results."""
    service.delete_instance(store, instance_id)


@router.post("/{instance_id}/evaluate", responses=problems(400, 404, 415))
def evaluate_plan(store: Store, instance_id: str, body: JsonBody) -> Evaluation:
    """Score a plan of your own, and list the rules that it breaks."""
    return service.evaluate_plan(store, instance_id, decode(body))

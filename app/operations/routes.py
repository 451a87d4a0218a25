from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from pydantic import BaseModel

from app.runtime.errors import Unavailable
from app.storage.migrate import is_current
from app.web.errors import problems

router = APIRouter(tags=["monitoring"])


class Health(BaseModel):
    status: Literal["ok"]


@router.get("/healthz")
async def check_alive() -> Health:
    """The process answers."""
    return Health(status="ok")


@router.get("/readyz", responses=problems(503))
def check_ready(request: Request) -> Health:
    """The service can take jobs: its database is up to date and, in embedded mode, its kernels are compiled."""
    store, dispatcher = request.app.state.store, request.app.state.dispatcher
    if not is_current(store):
        raise Unavailable("the database's schema is not this release's; run `chainplan migrate`")
    if obstacle := dispatcher.obstacle() if dispatcher else "nothing runs this server's jobs":
        raise Unavailable(obstacle)
    return Health(status="ok")


@router.get("/metrics", response_class=PlainTextResponse)
def read_metrics(request: Request) -> Response:
    """In Prometheus's text format."""
    return Response(generate_latest(request.app.state.metrics), media_type=CONTENT_TYPE_PLAIN_0_0_4)

import asyncio
from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from pydantic import BaseModel

from app.operations.readiness import ANSWER_SECONDS, NO_ANSWER
from app.runtime.errors import Unavailable
from app.web.errors import problems

router = APIRouter(tags=["monitoring"])


class Health(BaseModel):
    status: Literal["ok"]


@router.get("/healthz")
async def check_alive() -> Health:
    """The process answers."""
    return Health(status="ok")


@router.get("/readyz", responses=problems(503))
async def check_ready(request: Request) -> Health:
    """The service can take jobs: its database takes writes and is up to date, and an embedded solver has started."""
    check, dispatcher = request.app.state.database_check, request.app.state.dispatcher
    try:
        if obstacle := await asyncio.wait_for(asyncio.wrap_future(check.obstacle()), ANSWER_SECONDS):
            raise Unavailable(obstacle)
    except TimeoutError:
        raise Unavailable(NO_ANSWER) from None
    if obstacle := dispatcher.obstacle() if dispatcher else "nothing runs this server's jobs":
        raise Unavailable(obstacle)
    return Health(status="ok")


@router.get("/metrics", response_class=PlainTextResponse)
def read_metrics(request: Request) -> Response:
    """In Prometheus's text format."""
    return Response(generate_latest(request.app.state.metrics), media_type=CONTENT_TYPE_PLAIN_0_0_4)

from typing import Any
from urllib.parse import quote

from fastapi import APIRouter, Response

from app.chains.api import agent_views as agents
from app.chains.api import commands
from app.chains.api.dependencies import chain_weight
from app.chains.schemas import AgentDetail, AgentPage, AgentStatus, Inbox
from app.problems.network.schema import SiteType
from app.storage.idempotency import Receipt
from app.web.bodies import JsonBody
from app.web.dependencies import Filter, Numbering, Reader, Store
from app.web.errors import problems
from app.web.idempotency import IdempotencyKey, acknowledge
from app.web.lists import Asked

router = APIRouter(prefix="/v1/chains/{chain_id}/agents", tags=["agents"], responses=problems(404, 422, 503))

_COMMAND: dict[int | str, dict[str, Any]] = {
    202: {"description": "It waits in the log, behind an advance."},
    **problems(409),
}


@router.get("")
def list_agents(
    store: Store,
    chain_id: str,
    asked: Asked,
    page: Numbering,
    type: SiteType | None = None,
    product: Filter = None,
    status: AgentStatus | None = None,
) -> AgentPage:
    """The directory, in the order of joining. Removed agents are listed only by `status`."""
    return asked.answered(agents.list_agents(store, chain_id, page, type, product, status))


@router.post("", status_code=201, response_model=AgentDetail, responses=_COMMAND | problems(400, 413, 415))
async def join_chain(
    store: Store, reader: Reader, chain_id: str, body: JsonBody, response: Response, key: IdempotencyKey = None
) -> Any:
    """Add a partner, such as a subcontractor, with its lanes."""
    receipt = await reader.run(await chain_weight(store, chain_id, body), commands.join, store, chain_id, body, key)
    if agent := receipt.value:
        response.headers["Location"] = f"/v1/chains/{chain_id}/agents/{quote(agent.site, safe='')}"
    return _reply(receipt, response)


# A site's id may hold a slash, so the routes with a suffix come first.
@router.get("/{site:path}/inbox")
async def read_inbox(store: Store, reader: Reader, chain_id: str, site: str) -> Inbox:
    """The partner's part of the latest plan, what changed for it, and its messages."""
    return await reader.run(await chain_weight(store, chain_id), agents.read_inbox, store, chain_id, site)


@router.post("/{site:path}/suspend", response_model=AgentDetail, responses=_COMMAND)
async def suspend_agent(
    store: Store, reader: Reader, chain_id: str, site: str, response: Response, key: IdempotencyKey = None
) -> Any:
    """Leave its inflow and its orders out of new plans, and refuse its messages."""
    return _reply(await _change(store, reader, chain_id, site, "suspend", key), response)


@router.post("/{site:path}/resume", response_model=AgentDetail, responses=_COMMAND)
async def resume_agent(
    store: Store, reader: Reader, chain_id: str, site: str, response: Response, key: IdempotencyKey = None
) -> Any:
    """End a suspension, or reinstate an excluded partner with a clean record."""
    return _reply(await _change(store, reader, chain_id, site, "resume", key), response)


@router.get("/{site:path}")
async def read_agent(store: Store, reader: Reader, chain_id: str, site: str) -> AgentDetail:
    return await reader.run(await chain_weight(store, chain_id), agents.read_agent, store, chain_id, site)


@router.delete("/{site:path}", response_model=AgentDetail, responses=_COMMAND)
async def remove_agent(
    store: Store, reader: Reader, chain_id: str, site: str, response: Response, key: IdempotencyKey = None
) -> Any:
    """As a suspension, for good. Its stock can still be shipped out."""
    return _reply(await _change(store, reader, chain_id, site, "remove", key), response)


async def _change(
    store: Store, reader: Reader, chain_id: str, site: str, action: str, key: str | None
) -> Receipt[AgentDetail | None]:
    size = await chain_weight(store, chain_id)
    return await reader.run(size, commands.change_status, store, chain_id, site, action, key)


def _reply(receipt: Receipt[AgentDetail | None], response: Response) -> AgentDetail | Response:
    return acknowledge(receipt, response) or Response(status_code=202, headers=response.headers)

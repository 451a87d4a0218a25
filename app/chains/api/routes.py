from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from app.access.gate import Admitted, check_site
from app.access.seats import OwnSeat
from app.chains.api import commands, messages, service
from app.chains.api.dependencies import ChainFeed, chain_weight
from app.chains.api.long_poll import held
from app.chains.schemas import Chain, ChainPage, Message, MessagePage, Revision, RevisionPage, WhatIf
from app.chains.state.chain_state import read_chain as find
from app.events.following import LastEventId, Wait, event_stream, stream_like
from app.jobs.dependencies import Announce, weight
from app.problems.results import Outcome
from app.runtime.documents import decode
from app.runtime.errors import TooLarge
from app.runtime.limits import MEGABYTE
from app.web.bodies import JsonBody
from app.web.dependencies import Filter, Numbering, Paging, Reader, Store
from app.web.errors import problems
from app.web.idempotency import IdempotencyKey, acknowledge
from app.web.lists import Asked, Created

router = APIRouter(prefix="/v1/chains", tags=["chains"], responses=problems(404, 422, 503))

_EXAMPLE_EVENTS = """\
id: 7
event: message
data: {"id":7,"performative":"agree","sender":"plant_manager","receiver":"P1","in_reply_to":6,...}

"""
_WAITS: dict[int | str, dict] = {202: {"model": Chain, "description": "It waits in the log for a re-plan to end."}}


@router.post("", status_code=201, responses=problems(400, 413, 415, 429))
async def create_chain(
    store: Store, reader: Reader, announce: Announce, body: JsonBody, response: Response, key: IdempotencyKey = None
) -> Chain:
    """Register an agent for each site of a network, and plan revision 1."""
    receipt = await reader.run(await weight(store, body), service.create_chain, store, body, key)
    chain = acknowledge(receipt, response)
    if not receipt.replayed:
        announce(chain.job_id)
    response.headers["Location"] = f"{router.prefix}/{chain.id}"
    return chain


@router.get("")
def list_chains(
    store: Store,
    asked: Asked,
    page: Paging,
    created: Created,
    name: Filter = None,
    reference: Filter = None,
    instance_id: Filter = None,
) -> ChainPage:
    """Those that match every filter, the newest first."""
    return asked.answered(
        service.list_chains(store, page, created.matching(name=name, reference=reference), instance_id)
    )


@router.get("/{chain_id}", responses=problems(429))
async def read_chain(
    store: Store, feed: ChainFeed, seat: OwnSeat, request: Request, chain_id: str, wait: Wait = 0
) -> Chain:
    return await held(lambda: service.described(find(store, chain_id)), wait, feed, seat, request)


@router.delete("/{chain_id}", status_code=204)
def delete_chain(store: Store, chain_id: str) -> None:
    """Delete a chain with its log. Its jobs are stopped, and stay with their instances."""
    service.delete_chain(store, chain_id)


@router.post("/{chain_id}/messages", status_code=202, responses=problems(400, 413, 415))
def send_message(
    store: Store, caller: Admitted, chain_id: str, body: JsonBody, response: Response, key: IdempotencyKey = None
) -> Message:
    """Report a change. The answer, `agree` or `refuse`, comes in the log and in the sender's inbox."""
    if len(body) > MEGABYTE:
        raise TooLarge("a message may have up to 1 MiB; send several")
    envelope = messages.read_message(decode(body, store.settings))
    check_site(caller, envelope.sender)
    return acknowledge(messages.send_message(store, chain_id, envelope, key), response)


@router.get("/{chain_id}/messages")
def list_messages(
    store: Store,
    chain_id: str,
    asked: Asked,
    page: Numbering,
    created: Created,
    sender: Filter = None,
    receiver: Filter = None,
    conversation_id: Filter = None,
    performative: Literal["inform", "request", "agree", "refuse"] | None = None,
    in_reply_to: Annotated[int | None, Query(ge=0, lt=2**63)] = None,
) -> MessagePage:
    parties = {"sender": sender, "receiver": receiver, "performative": performative}
    thread = {"conversation_id": conversation_id, "in_reply_to": in_reply_to}
    return asked.answered(messages.list_messages(store, chain_id, page, created.matching(**parties, **thread)))


@router.get("/{chain_id}/events", response_class=Response, responses=stream_like(_EXAMPLE_EVENTS) | problems(429))
async def follow_messages(
    store: Store, feed: ChainFeed, seat: OwnSeat, chain_id: str, after: LastEventId = 0
) -> Response:
    """The log as server-sent events, from its start. The stream ends only with the chain."""
    chain = await run_in_threadpool(find, store, chain_id)
    return event_stream(feed, seat, chain.id, after, chain.last_message)


@router.get("/{chain_id}/revisions")
def list_revisions(
    store: Store,
    chain_id: str,
    asked: Asked,
    page: Numbering,
    created: Created,
    outcome: Outcome | None = None,
    job_id: Filter = None,
    instance_id: Filter = None,
) -> RevisionPage:
    """Without the changed rows."""
    filters = created.matching(job_id=job_id, instance_id=instance_id)
    return asked.answered(service.list_revisions(store, chain_id, page, filters, outcome))


@router.get("/{chain_id}/revisions/{number}")
def read_revision(store: Store, chain_id: str, number: int) -> Revision:
    return service.read_revision(store, chain_id, number)


@router.post("/{chain_id}/what-if", status_code=202, responses=problems(400, 409, 413, 415, 429))
async def start_what_if(
    store: Store,
    reader: Reader,
    feed: ChainFeed,
    seat: OwnSeat,
    announce: Announce,
    request: Request,
    response: Response,
    chain_id: str,
    body: JsonBody,
    wait: Wait = 0,
    key: IdempotencyKey = None,
) -> WhatIf:
    """Plan as if these contents had been sent, and compare with the latest plan. The chain does not change."""
    if wait:
        seat.take()
    size = await chain_weight(store, chain_id, body)
    receipt = await reader.run(size, service.start_what_if, store, chain_id, body, key)
    started = acknowledge(receipt, response)
    if not receipt.replayed:
        announce(started.job_id)
    response.headers["Location"] = f"{router.prefix}/{chain_id}/what-if/{started.id}"
    return await read_what_if(store, feed, seat, request, chain_id, started.id, wait)


@router.get("/{chain_id}/what-if/{what_if_id}", responses=problems(429))
async def read_what_if(
    store: Store, feed: ChainFeed, seat: OwnSeat, request: Request, chain_id: str, what_if_id: str, wait: Wait = 0
) -> WhatIf:
    return await held(lambda: service.read_what_if(store, chain_id, what_if_id), wait, feed, seat, request)


@router.delete("/{chain_id}/what-if/{what_if_id}", status_code=204)
def delete_what_if(store: Store, chain_id: str, what_if_id: str) -> None:
    """Its job is stopped, and can then be deleted or pruned."""
    service.delete_what_if(store, chain_id, what_if_id)


@router.post("/{chain_id}/advance", responses=_WAITS | problems(400, 409, 413, 415))
async def advance_period(
    store: Store, reader: Reader, chain_id: str, body: JsonBody, response: Response, key: IdempotencyKey = None
) -> Chain:
    """Close the current period as planned, and append a new one if given."""
    size = await chain_weight(store, chain_id, body)
    if not acknowledge(await reader.run(size, commands.advance, store, chain_id, body, key), response):
        response.status_code = 202
    return service.described(await run_in_threadpool(find, store, chain_id))


@router.post("/{chain_id}/replan", status_code=202)
async def plan_again(
    store: Store, reader: Reader, chain_id: str, response: Response, key: IdempotencyKey = None
) -> Chain:
    """Make a revision although nothing has changed: after a job has failed, or to search for longer."""
    acknowledge(await reader.run(await chain_weight(store, chain_id), commands.replan, store, chain_id, key), response)
    return service.described(await run_in_threadpool(find, store, chain_id))

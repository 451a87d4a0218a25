"""Putting messages into a chain's log, and reading it."""

import hashlib
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.chains.contents import read_content
from app.chains.requests import MessageEnvelope
from app.chains.schemas import MANAGERS, MEDIATOR, Message, MessagePage, Row
from app.chains.state import log
from app.chains.state.chain_state import find_chain, read_partners
from app.chains.state.models import AgentRow, ChainRow, MessageRow
from app.problems.faults import Fault, InvalidInput, parse
from app.problems.suggestions import Vocabulary
from app.runtime.checklist import Checklist
from app.runtime.documents import Decoded, encode
from app.storage.database import Database
from app.storage.idempotency import Identity
from app.storage.paging import NumberedPage, read_numbered_page


class Receipt(NamedTuple):
    message: Message
    replayed: bool


def read_message(body: Decoded) -> MessageEnvelope:
    """Its form only: whether it can be applied depends on the messages before it."""
    checklist = Checklist(body.faults)
    envelope = checklist.check("", parse, MessageEnvelope, body.document)
    given = isinstance(body.document, dict) and "content" in body.document
    content = checklist.check("content", read_content, body.document["content"]) if given else None
    checklist.raise_any()
    assert envelope is not None and content is not None
    return envelope.model_copy(update={"content": content.model_dump(exclude_none=True)})


def send_message(database: Database, chain_id: str, envelope: MessageEnvelope, key: str | None) -> Receipt:
    identity = Identity.of(key, envelope.model_dump()) if key else None
    # Each sender has its own keys.
    stored_key = hashlib.sha256(encode([envelope.sender, key])).hexdigest() if key else None
    with database.write() as session:
        chain = find_chain(session, chain_id, lock=True)
        repeat = select(MessageRow).where(MessageRow.chain_id == chain_id, MessageRow.idempotency_key == stored_key)
        if identity and (earlier := session.scalar(repeat)):
            identity.check(earlier.request_digest, f"message {earlier.id}")
            return Receipt(earlier.described(), replayed=True)
        fields: Row = envelope.model_dump() | {"receiver": _receiver(session, chain, envelope)}
        marks: Row = {"idempotency_key": stored_key, "request_digest": identity and identity.digest}
        message = log.post(session, chain, **fields, **marks, from_partner=True, unanswered=True)
        return Receipt(message.described(), replayed=False)


def _receiver(session: Session, chain: ChainRow, envelope: MessageEnvelope) -> str:
    agent = session.scalar(select(AgentRow).where(AgentRow.chain_id == chain.id, AgentRow.site == envelope.sender))
    if agent is None:
        sites = Vocabulary("partner", (partner.site for partner in read_partners(session, chain.id)))
        raise InvalidInput([Fault(place="sender", value=envelope.sender, message=sites.unknown(envelope.sender))])
    manager = MANAGERS[agent.record["type"]]
    if envelope.receiver not in (None, manager, MEDIATOR):
        message = f"this partner writes to '{manager}' or '{MEDIATOR}'; leave it out"
        raise InvalidInput([Fault(place="receiver", value=envelope.receiver, message=message)])
    if envelope.in_reply_to is not None and not 1 <= envelope.in_reply_to <= chain.last_message:
        raise InvalidInput([Fault(place="in_reply_to", value=envelope.in_reply_to, message="the log has no such id")])
    return envelope.receiver or manager


def list_messages(database: Database, chain_id: str, page: NumberedPage, filters: Row) -> MessagePage:
    given = {name: value for name, value in filters.items() if value is not None}
    with database.read() as session:
        query = select(MessageRow).filter_by(chain_id=find_chain(session, chain_id).id, **given)
        rows, cursor = read_numbered_page(session, query, MessageRow.id, page)
    return MessagePage(items=[row.described() for row in rows], next_cursor=cursor)

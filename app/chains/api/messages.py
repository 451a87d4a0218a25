"""Putting messages into a chain's log, and reading it."""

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
from app.runtime.documents import Decoded
from app.storage.database import Database
from app.storage.filters import Filters
from app.storage.idempotency import Once, Receipt
from app.storage.paging import NumberedPage, read_numbered_page


def read_message(body: Decoded) -> MessageEnvelope:
    """Its form only: whether it can be applied depends on the messages before it."""
    checklist = Checklist(body.faults)
    envelope = checklist.check("", parse, MessageEnvelope, body.document)
    given = isinstance(body.document, dict) and "content" in body.document
    content = checklist.check("content", read_content, body.document["content"]) if given else None
    checklist.raise_any()
    assert envelope is not None and content is not None
    return envelope.model_copy(update={"content": content.model_dump(exclude_none=True)})


def send_message(database: Database, chain_id: str, envelope: MessageEnvelope, key: str | None) -> Receipt[Message]:
    def post(session: Session) -> MessageRow:
        chain = find_chain(session, chain_id, lock=True)
        fields: Row = envelope.model_dump() | {"receiver": _receiver(session, chain, envelope)}
        return log.post(session, chain, **fields, from_partner=True, unanswered=True)

    path, request = f"chains/{chain_id}/messages", envelope.model_dump()
    message, replayed = Once(database, MessageRow, path, key, request, site=envelope.sender, lasting=True).write(post)
    return Receipt(message.described(), replayed)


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


def list_messages(database: Database, chain_id: str, page: NumberedPage, filters: Filters) -> MessagePage:
    with database.read() as session:
        query = filters.rows_of(MessageRow).where(MessageRow.chain_id == find_chain(session, chain_id).id)
        rows, cursor = read_numbered_page(session, query, MessageRow.id, page)
    return MessagePage(items=[row.described() for row in rows], next_cursor=cursor)

"""A chain's message log. Writers hold the lock on the chain's row, which makes the numbering gapless."""

from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.chains.schemas import MANAGERS, Agent, Row
from app.chains.state.models import ChainRow, MessageRow
from app.events.batches import Batch, Event
from app.events.feed import EventLog
from app.storage.tables import DatabaseClock, utc_now

MESSAGES_PER_READ = 500


def post(
    session: Session, chain: ChainRow, performative: str, sender: str, receiver: str, content: Row, **fields: Any
) -> MessageRow:
    chain.last_message += 1
    fields["conversation_id"] = fields.get("conversation_id") or f"message-{chain.last_message}"
    parties = {"performative": performative, "sender": sender, "receiver": receiver}
    message = MessageRow(
        chain_id=chain.id, id=chain.last_message, content=content, created_at=utc_now(), **parties, **fields
    )
    session.add(message)
    if message.unanswered:
        chain.unanswered, chain.wake_at = chain.unanswered + 1, DatabaseClock()
    return message


def tell(session: Session, chain: ChainRow, partner: Agent, content: Row, conversation: str) -> None:
    manager = MANAGERS[partner.type]
    post(session, chain, "inform", manager, partner.site, content, to_partner=True, conversation_id=conversation)


def _read(session: Session, chain_id: str, after: int) -> list[Batch]:
    query = select(MessageRow).where(MessageRow.chain_id == chain_id, MessageRow.id > after).order_by(MessageRow.id)
    messages = session.scalars(query.limit(MESSAGES_PER_READ))
    events = [Event(message.id, "message", message.described().model_dump_json()) for message in messages]
    return [Batch.of(chain_id, events)] if events else []


CHAIN_EVENTS = EventLog(ChainRow.id, ChainRow.last_message, _read)

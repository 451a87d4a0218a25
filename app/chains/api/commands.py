"""What an operator asks of a chain."""

from contextlib import suppress

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.chains.agents.mediator import answer_messages
from app.chains.api.agent_views import check_agent, read_agent
from app.chains.requests import Advance, Joining
from app.chains.schemas import MEDIATOR, OPERATOR, AgentDetail, Row
from app.chains.state import log
from app.chains.state.chain_state import find_chain, read_chain
from app.chains.state.models import MessageRow
from app.chains.state.optimistic_lock import Overtaken
from app.problems.faults import Model, parse
from app.runtime.checklist import Checklist
from app.runtime.documents import decode
from app.runtime.errors import Conflict
from app.runtime.limits import Limits
from app.storage.database import Database
from app.storage.idempotency import Once, Receipt

TRIES = 5


def advance(database: Database, chain_id: str, data: bytes, key: str | None = None) -> Receipt[bool]:
    request = _read(Advance, data if data.strip() else b"{}", database.settings)
    return _command(database, chain_id, {"type": "advance", **request.model_dump(exclude_none=True)}, key)


def replan(database: Database, chain_id: str, key: str | None = None) -> Receipt[bool]:
    return _command(database, chain_id, {"type": "replan"}, key)


def join(database: Database, chain_id: str, data: bytes, key: str | None = None) -> Receipt[AgentDetail | None]:
    """None if it has to wait."""
    joining = _read(Joining, data, database.settings)
    content = {"type": "join", **joining.model_dump(exclude_none=True)}
    done, replayed = _command(database, chain_id, content, key)
    return Receipt(read_agent(database, chain_id, joining.site.id) if done else None, replayed)


def change_status(
    database: Database, chain_id: str, site: str, action: str, key: str | None = None
) -> Receipt[AgentDetail | None]:
    """None if it has to wait."""
    check_agent(database, chain_id, site)
    done, replayed = _command(database, chain_id, {"type": action, "site": site}, key, site)
    return Receipt(read_agent(database, chain_id, site) if done else None, replayed)


def _command(
    database: Database, chain_id: str, content: Row, key: str | None, site: str | None = None
) -> Receipt[bool]:
    """An operator's request, which takes its place in the log. False if it has to wait there; raises if refused."""

    def post(session: Session) -> MessageRow:
        chain = find_chain(session, chain_id, lock=True)
        return log.post(session, chain, "request", OPERATOR, MEDIATOR, content, unanswered=True)

    once = Once(database, MessageRow, f"chains/{chain_id}/{content['type']}", key, content, site=site)
    request, replayed = once.write(post)
    later = (MessageRow.chain_id == chain_id) & (MessageRow.id > request.id) & MessageRow.from_partner.is_(False)
    for _ in range(TRIES):
        with suppress(Overtaken):
            answer_messages(database, read_chain(database, chain_id))
        with database.read() as session:
            answer = session.scalar(select(MessageRow).where(later, MessageRow.in_reply_to == request.id))
        if answer and answer.performative == "refuse":
            advice = " (so the first request with this key was answered; to ask again, use a new key)"
            raise Conflict(answer.content["reason"] + (advice if replayed else ""))
        if answer:
            return Receipt(True, replayed)
    return Receipt(False, replayed)


def _read(model: type[Model], data: bytes, limits: Limits) -> Model:
    decoded = decode(data, limits)
    checklist = Checklist(decoded.faults)
    read = checklist.check("", parse, model, decoded.document)
    checklist.raise_any()
    assert read is not None
    return read

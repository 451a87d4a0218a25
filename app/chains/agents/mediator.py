"""Routes the log's unanswered messages to their handlers, in order, and writes the answers."""

from typing import NamedTuple

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from app.chains.agents import closing, directory
from app.chains.agents.managers import handlers as partners
from app.chains.contents import read_content
from app.chains.requests import Advance, Joining
from app.chains.schemas import MANAGERS, MEDIATOR, Row
from app.chains.state import log
from app.chains.state.chain_state import ChainState, Effect, Partner, Refused
from app.chains.state.models import AgentRow, ChainRow, MessageRow, NetworkRow
from app.chains.state.optimistic_lock import committing, now
from app.storage.database import Database

MESSAGES_PER_TURN = 500


class Answer(NamedTuple):
    message: MessageRow
    effect: Effect
    refusal: str | None
    notices: list[tuple[Partner, Row]]


def answer_messages(database: Database, chain: ChainRow) -> bool:
    """Whether any could be answered."""
    query = select(MessageRow).where(MessageRow.chain_id == chain.id, MessageRow.unanswered).order_by(MessageRow.id)
    with database.read() as session:
        messages = session.scalars(query.limit(MESSAGES_PER_TURN)).all()
    if not messages or _must_wait(messages[0], chain, chain.settled):
        return False
    state, settled, answers = ChainState.load(database, chain), chain.settled, []
    before = {site: partner.model_dump() for site, partner in state.partners.items()}
    for message in messages:
        if _must_wait(message, chain, settled):
            break
        answers.append(_answer(state, message))
        settled = settled and not answers[-1].effect
    network = state.network.encoded() if any(answer.effect for answer in answers) else None
    with committing(database, chain) as (session, locked):
        _save_partners(session, state, before)
        _write_answers(session, locked, state, answers)
        if network is not None:
            session.execute(update(NetworkRow).where(NetworkRow.chain_id == chain.id).values(network=network))
            _note_changes(session, locked, state, answers)
    return True


def _must_wait(message: MessageRow, chain: ChainRow, settled: bool) -> bool:
    """A period closes by a plan that has every earlier change, and a delay is of something planned."""
    kind = message.content["type"]
    return (kind == "advance" and not settled) or (kind == "delay" and chain.revision == 0)


def _answer(state: ChainState, message: MessageRow) -> Answer:
    state.notices = []
    try:
        return Answer(message, _route(state, message), None, state.notices)
    except Refused as refusal:
        return Answer(message, Effect.NONE, str(refusal), [])


def _route(state: ChainState, message: MessageRow) -> Effect:
    if message.from_partner:
        return partners.apply(state, message.sender, read_content(message.content))
    fields = dict(message.content)
    match fields.pop("type"):
        case "advance":
            return closing.advance(state, Advance.model_validate(fields))
        case "join":
            return directory.join(state, Joining.model_validate(fields))
        case "replan":
            return Effect.LOOSER
        case action:
            return directory.change_status(state, action, fields["site"])


def _save_partners(session: Session, state: ChainState, before: dict[str, Row]) -> None:
    for position, (site, partner) in enumerate(state.partners.items()):
        if (record := partner.model_dump()) != before.get(site):
            session.merge(AgentRow(chain_id=state.chain.id, position=position, site=site, record=record))


def _write_answers(session: Session, chain: ChainRow, state: ChainState, answers: list[Answer]) -> None:
    for message, effect, refusal, notices in answers:
        content: Row = {"type": "answer", **({"reason": refusal} if refusal else {"replans": bool(effect)})}
        answerer = MANAGERS[state.partners[message.sender].type] if message.from_partner else MEDIATOR
        thread = {"in_reply_to": message.id, "conversation_id": message.conversation_id}
        verdict = "refuse" if refusal else "agree"
        log.post(session, chain, verdict, answerer, message.sender, content, to_partner=message.from_partner, **thread)
        for partner, notice in notices:
            log.tell(session, chain, partner, notice, message.conversation_id)
    answered = (MessageRow.chain_id == chain.id) & MessageRow.id.in_([answer.message.id for answer in answers])
    session.execute(update(MessageRow).where(answered).values(unanswered=False))
    chain.unanswered -= len(answers)


def _note_changes(session: Session, chain: ChainRow, state: ChainState, answers: list[Answer]) -> None:
    chain.causes = [*chain.causes, *(answer.message.id for answer in answers if answer.effect)]
    chain.loosened |= any(answer.effect == Effect.LOOSER for answer in answers)
    chain.open_periods, chain.closed_periods = state.network.periods, state.closed
    clock = now(session)
    chain.first_change = chain.first_change or clock
    chain.replan_at = min(clock + state.policy.quiet_seconds, chain.first_change + state.policy.max_wait_seconds)

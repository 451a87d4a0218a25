"""Making, reading and deleting chains, their revisions and their what-ifs."""

from dataclasses import replace
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.chains.agents.directory import register
from app.chains.agents.managers import handlers as partners
from app.chains.agents.planner.reporting import revision_in_full, summary_of, what_if_of
from app.chains.agents.planner.revisions import add_planning, open_revision, submission_for
from app.chains.contents import Content, read_content
from app.chains.requests import ChainEnvelope, Policy, WhatIfEnvelope
from app.chains.schemas import Chain, ChainPage, Revision, RevisionPage, WhatIf
from app.chains.state.chain_state import ChainState, Effect, Refused, find_chain, read_chain, revision_of
from app.chains.state.models import ID_PREFIX, PLANNING_PREFIX, AgentRow, ChainRow, NetworkRow, PlanningRow
from app.chains.state.network import Network
from app.jobs.models import JobRow
from app.jobs.service import check_queue, request_stop
from app.jobs.submission import read_job_fields
from app.problems.faults import Fault, InvalidInput, parse
from app.problems.quoting import quoted
from app.runtime.checklist import Checklist
from app.runtime.documents import Decoded, decode
from app.runtime.errors import Conflict, NotFound
from app.runtime.ids import is_id, new_id
from app.storage.database import Database
from app.storage.filters import Filters
from app.storage.idempotency import Once, Receipt
from app.storage.paging import NumberedPage, PageRequest, read_numbered_page, read_page
from app.storage.tables import utc_now


def create_chain(database: Database, data: bytes, key: str | None = None) -> Receipt[Chain]:
    body = decode(data, database.settings)
    once = Once(database, ChainRow, "chains", key, body)
    if earlier := once.earlier():
        return Receipt(described(earlier), replayed=True)
    checklist = Checklist(body.faults)
    fields = checklist.fields(ChainEnvelope, body.document)
    policy = checklist.check("policy", parse, Policy, {} if fields.get("policy") is None else fields["policy"])
    submission, instance = read_job_fields(database, checklist, fields)
    if submission.kind != "network":
        raise InvalidInput([Fault(place="instance", value=submission.kind, message="a chain is a `network` instance")])
    assert policy is not None
    network = Network(instance.model_dump(exclude_none=True))
    agents = register(network, [site.id for site in instance.sites if site.period is None])
    chain = ChainRow(
        id=new_id(ID_PREFIX),
        name=instance.name,
        reference=submission.reference,
        priority=submission.priority,
        options=submission.options.model_dump(mode="json"),
        policy=policy.model_dump(),
        webhook_url=submission.webhook_url,
        open_periods=network.periods,
        closed_periods=[],
        created_at=utc_now(),
    )
    stored = NetworkRow(chain_id=chain.id, network=network.encoded())

    def add(session: Session) -> ChainRow:
        session.add(chain)
        session.flush()
        session.add(stored)
        for position, agent in enumerate(agents):
            session.add(AgentRow(chain_id=chain.id, position=position, site=agent.site, record=agent.model_dump()))
        open_revision(session, chain, replace(submission, webhook_url=None))
        check_queue(database, session)
        return chain

    made, replayed = once.write(add)
    return Receipt(described(made), replayed)


def described(chain: ChainRow) -> Chain:
    derived = {"current_period": chain.open_periods[0], "planning": chain.unanswered > 0 or not chain.settled}
    return Chain.model_validate({name: getattr(chain, name, None) for name in Chain.model_fields} | derived)


def list_chains(database: Database, page: PageRequest, filters: Filters, instance_id: str | None) -> ChainPage:
    query = filters.rows_of(ChainRow)
    if instance_id is not None:
        query = query.where(ChainRow.id.in_(select(PlanningRow.chain_id).where(PlanningRow.instance_id == instance_id)))
    with database.read() as session:
        rows, cursor = read_page(session, query, ChainRow.id, ID_PREFIX, page)
    return ChainPage(items=[described(row) for row in rows], next_cursor=cursor)


def delete_chain(database: Database, chain_id: str) -> None:
    with database.write() as session:
        chain = find_chain(session, chain_id, lock=True)
        running = select(PlanningRow.job_id).where(PlanningRow.chain_id == chain_id, PlanningRow.finished.is_(False))
        for job in session.scalars(select(JobRow).where(JobRow.id.in_(running)).with_for_update()):
            request_stop(session, job)
        session.delete(chain)


def list_revisions(
    database: Database, chain_id: str, page: NumberedPage, filters: Filters, outcome: str | None
) -> RevisionPage:
    with database.read() as session:
        chain = find_chain(session, chain_id)
        query = filters.matching(chain_id=chain_id).rows_of(PlanningRow).where(PlanningRow.number <= chain.revision)
        if outcome:
            query = query.where(PlanningRow.report["outcome"].as_string() == outcome)
        rows, cursor = read_numbered_page(session, query, PlanningRow.number, page)
    return RevisionPage(items=[summary_of(row) for row in rows], next_cursor=cursor)


def read_revision(database: Database, chain_id: str, number: int) -> Revision:
    with database.read() as session:
        latest = find_chain(session, chain_id).revision
        if not 1 <= number <= latest or (revision := revision_of(session, chain_id, number)) is None:
            raise NotFound(f"no such revision; {f'the latest is {latest}' if latest else 'the first is being planned'}")
        return revision_in_full(revision)


def start_what_if(database: Database, chain_id: str, data: bytes, key: str | None = None) -> Receipt[WhatIf]:
    chain, body = read_chain(database, chain_id), decode(data, database.settings)
    once = Once(database, PlanningRow, f"chains/{chain_id}/what-if", key, body)
    if earlier := once.earlier():
        return Receipt(read_what_if(database, chain_id, earlier.id), replayed=True)
    contents = _read_contents(body)
    if chain.revision == 0:
        raise Conflict("there is nothing to compare with until the first revision is planned; wait for it")
    state, checklist = ChainState.load(database, chain), Checklist()
    loosened = not chain.settled
    for number, content in enumerate(contents):
        try:
            loosened |= partners.apply(state, str(content.site), content) == Effect.LOOSER
        except Refused as refusal:
            checklist.add(f"contents[{number}]", str(refusal))
    checklist.raise_any()
    # The network may be newer than `chain`, by an advance.
    current = state.network.periods[0]
    submission = submission_for(database, state, loosened=loosened)

    def add(session: Session) -> PlanningRow:
        find_chain(session, chain_id, lock=True)
        given = [content.model_dump(exclude_none=True) for content in contents]
        planning = add_planning(session, chain, submission, given, None)
        planning.current_period = current
        check_queue(database, session)
        return planning

    planning, replayed = once.write(add)
    return Receipt(read_what_if(database, chain_id, planning.id), replayed)


def read_what_if(database: Database, chain_id: str, what_if_id: str) -> WhatIf:
    with database.read() as session:
        return what_if_of(_find_what_if(session, chain_id, what_if_id))


def delete_what_if(database: Database, chain_id: str, what_if_id: str) -> None:
    with database.write() as session:
        find_chain(session, chain_id, lock=True).version += 1
        planning = _find_what_if(session, chain_id, what_if_id)
        request_stop(session, session.get_one(JobRow, planning.job_id, with_for_update=True))
        session.delete(planning)


def _find_what_if(session: Session, chain_id: str, what_if_id: str) -> PlanningRow:
    find_chain(session, chain_id)
    planning = session.get(PlanningRow, what_if_id) if is_id(PLANNING_PREFIX, what_if_id) else None
    if planning is None or planning.chain_id != chain_id or planning.number is not None:
        raise NotFound(f"no what-if {quoted(what_if_id)} in this chain")
    return planning


def _read_contents(body: Decoded) -> list[Content]:
    checklist = Checklist(body.faults)
    request = checklist.check("", parse, WhatIfEnvelope, body.document)
    contents = []
    for number, item in enumerate(request.contents if request else ()):
        place, item = f"contents[{number}]", _unwrapped(item)
        if content := checklist.check(place, read_content, item):
            content.site = content.site or (request.sender if request else None)
            contents.append(content)
            if content.site is None:
                checklist.add(f"{place}.site", "say whose site this is about, here or in `sender`")
    checklist.raise_any()
    return contents


def _unwrapped(item: Any) -> Any:
    """A whole message stands for its content."""
    if isinstance(item, dict) and item.keys() == {"sender", "content"} and isinstance(item["content"], dict):
        return {"site": item["sender"]} | item["content"]
    return item

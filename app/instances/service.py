"""Storing, reading and deleting instances, and scoring plans against them."""

import hashlib
import json
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from typing import Any, NamedTuple

from sqlalchemy import select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from app.instances.models import ID_PREFIX, DocumentRow, InstanceRow
from app.instances.schemas import Instance, InstancePage, InstanceSummary
from app.problems.faults import Fault
from app.problems.fields import Document
from app.problems.garbage import collector_paused
from app.problems.problem import Problem
from app.problems.quoting import quoted
from app.problems.registry import problem_of
from app.problems.results import Evaluation
from app.runtime.checklist import Checklist
from app.runtime.documents import decode, encode, with_members
from app.runtime.errors import Conflict, NotFound
from app.runtime.ids import is_id, new_id
from app.runtime.outage import OUTAGES
from app.sheets.files.unpacking import File
from app.sheets.files.writing import FORMATS, SheetFormat
from app.sheets.instances import instance_sheets
from app.sheets.options import SheetOptions
from app.sheets.reading import read_sheets
from app.storage.database import Database
from app.storage.filters import Filters
from app.storage.idempotency import Once, Receipt
from app.storage.paging import PageRequest, read_page
from app.storage.tables import utc_now

_ID, _SEARCHED = re.compile(ID_PREFIX.encode() + rb"_[0-9a-f]{32}"), 2**18
_USE_NOTED_EVERY = timedelta(hours=1)

JobNeeding = Callable[[Session, str], str | None]
"""Finds an unfinished job on an instance."""


class EvaluationEnvelope(Document):
    plan: Any


class Draft(NamedTuple):
    """A valid instance, ready to be stored."""

    instance: Instance
    document: bytes


def create_instance(database: Database, data: bytes, key: str | None = None) -> Receipt[Instance]:
    body = decode(data, database.settings)
    once = Once(database, InstanceRow, "instances", key, body)
    if earlier := once.earlier():
        return _again(database, earlier)
    checklist = Checklist(body.faults)
    problem = checklist.check("", problem_of, body.document)
    if problem is None:
        raise checklist.error()
    instance = checklist.check("", problem.read_instance, body.document)
    checklist.raise_any()
    database.settings.check_model(problem, instance)
    return _store(database, once, draft_instance(problem, instance, body.document))


def import_instance(
    database: Database, files: list[File], options: SheetOptions, key: str | None = None
) -> Receipt[Instance]:
    digests = sorted((name, hashlib.sha256(content).hexdigest()) for name, content in files) if key else None
    once = Once(database, InstanceRow, "instances", key, [digests, options.model_dump(mode="json", exclude_none=True)])
    if earlier := once.earlier():
        return _again(database, earlier)
    return _store(database, once, draft_instance(*read_sheets(files, options, database.settings)))


def export_instance(database: Database, instance_id: str, format: SheetFormat) -> bytes:
    return FORMATS[format].write(instance_sheets(json.loads(_document(database, instance_id))))


def _store(database: Database, once: Once[InstanceRow], draft: Draft) -> Receipt[Instance]:
    row, replayed = once.write(lambda session: add_instance(session, draft, came_with_job=False))
    return _again(database, row) if replayed else Receipt(draft.instance, replayed=False)


def _again(database: Database, row: InstanceRow) -> Receipt[Instance]:
    with database.read() as session:
        warnings = session.scalar(select(DocumentRow.warnings).where(DocumentRow.instance_id == row.id))
    return Receipt(_described(row, warnings or []), replayed=True)


def draft_instance(
    problem: Problem[Any, Any], instance: Any, document: Any, warnings: list[Fault] | None = None
) -> Draft:
    encoded = encode(problem.to_store(document))
    described = Instance(
        id=new_id(ID_PREFIX),
        kind=problem.kind,
        name=getattr(instance, "name", None),
        size_bytes=len(encoded),
        created_at=utc_now(),
        warnings=problem.warnings(instance) if warnings is None else warnings,
    )
    return Draft(described, encoded)


def add_instance(session: Session, draft: Draft, *, came_with_job: bool) -> InstanceRow:
    fields = draft.instance.model_dump()
    warnings = fields.pop("warnings")
    session.add(row := InstanceRow(**fields, came_with_job=came_with_job))
    session.flush()
    session.add(DocumentRow(instance_id=draft.instance.id, warnings=warnings, document=draft.document))
    return row


def list_instances(database: Database, page: PageRequest, filters: Filters) -> InstancePage:
    with database.read() as session:
        rows, cursor = read_page(session, filters.rows_of(InstanceRow), InstanceRow.id, ID_PREFIX, page)
        return InstancePage(items=[_summary(row) for row in rows], next_cursor=cursor)


def instance_json(database: Database, instance_id: str) -> bytes:
    """An InstanceDetail, made without parsing the document."""
    with database.read() as session:
        row, stored = _find_with_document(session, instance_id)
    return with_members(_described(row, stored.warnings).model_dump_json().encode(), instance=stored.document)


def load_instance(database: Database, instance_id: str) -> tuple[Problem[Any, Any], Any]:
    """Counts as a use, which puts off its pruning."""
    with database.read() as session:
        row, stored = _find_with_document(session, instance_id)
    if (row.used_at or row.created_at) < utc_now() - _USE_NOTED_EVERY:
        # A plan can still be scored on a read-only database.
        with suppress(*OUTAGES), database.write() as session:
            session.execute(update(InstanceRow).where(InstanceRow.id == row.id).values(used_at=utc_now()))
    with collector_paused():
        document = json.loads(stored.document)
        problem = problem_of(document)
        return problem, problem.read_instance(document)


def stored_size(database: Database, text: bytes) -> int:
    """Of the instance whose id is in a short text, or 0. It tells how much work a request is before it is parsed."""
    if not (named := _ID.search(text[:_SEARCHED])):
        return 0
    with database.read() as session:
        return session.scalar(select(InstanceRow.size_bytes).where(InstanceRow.id == named[0].decode())) or 0


def delete_instance(database: Database, instance_id: str, job_needing: JobNeeding) -> None:
    try:
        with database.write() as session:
            row = _find(session, instance_id, lock=True)
            if job_id := job_needing(session, instance_id):
                raise Conflict(f"job {job_id} still needs this instance; stop the job or wait for it to end")
            session.delete(row)
    except IntegrityError:
        raise Conflict("a chain was planned on this instance; delete the chain or the what-if first") from None


def evaluate_plan(database: Database, instance_id: str, data: bytes) -> Evaluation:
    body = decode(data, database.settings)
    problem, instance = load_instance(database, instance_id)
    checklist = Checklist(body.faults)
    fields = checklist.fields(EvaluationEnvelope, body.document)
    plan = checklist.check("plan", problem.read_plan, instance, fields["plan"]) if "plan" in fields else None
    checklist.raise_any()
    return problem.evaluate(instance, plan)


def _document(database: Database, instance_id: str) -> bytes:
    with database.read() as session:
        return _find_with_document(session, instance_id)[1].document


def _find_with_document(session: Session, instance_id: str) -> tuple[InstanceRow, DocumentRow]:
    row = _find(session, instance_id)
    if (stored := session.get(DocumentRow, row.id)) is None:
        raise NotFound("this instance has just been deleted")
    return row, stored


def _find(session: Session, instance_id: str, *, lock: bool = False) -> InstanceRow:
    row = session.get(InstanceRow, instance_id, with_for_update=lock) if is_id(ID_PREFIX, instance_id) else None
    if row is None:
        raise NotFound(f"no instance {quoted(instance_id)}; GET /v1/instances lists them")
    return row


def _described(row: InstanceRow, warnings: list[dict[str, Any]]) -> Instance:
    return Instance.model_validate({**_summary(row).model_dump(), "warnings": warnings})


def _summary(row: InstanceRow) -> InstanceSummary:
    return InstanceSummary.model_validate(row, from_attributes=True)

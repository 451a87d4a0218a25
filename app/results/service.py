"""A job's result, from the database."""

from typing import NamedTuple

from pydantic_core import from_json
from sqlalchemy import func, select

from app.jobs.models import JobRow, ResultRow
from app.jobs.plans.compression import expanded
from app.jobs.plans.packed import PackedResult
from app.jobs.plans.results import load_result
from app.jobs.schemas import UNFINISHED
from app.jobs.service import find_job, no_such_job
from app.problems.garbage import collector_paused
from app.results.cache import Version
from app.results.opening import open_plan
from app.results.schemas import ResultSummary
from app.runtime.errors import Conflict
from app.sheets.files.writing import FORMATS, SheetFormat
from app.sheets.results import result_sheets
from app.storage.database import Database

_PLAN_SIZE = func.coalesce(ResultRow.plan_size, func.length(ResultRow.plan))


class StoredPlan(NamedTuple):
    kind: str
    size: int
    digest: str | None


def read_result(database: Database, job_id: str) -> tuple[str, PackedResult]:
    """With the job's kind."""
    with database.read() as session:
        job = find_job(session, job_id)
        if (result := load_result(session, job_id)) is None:
            raise _no_result(job)
        return job.kind, result


@collector_paused()
def export_result(database: Database, job_id: str, format: SheetFormat) -> bytes:
    kind, result = read_result(database, job_id)
    return FORMATS[format].write(result_sheets(kind, from_json(result.json())))


def read_summary(database: Database, job_id: str) -> ResultSummary:
    query = select(ResultRow.summary, ResultRow.explanation, _PLAN_SIZE).where(ResultRow.job_id == job_id)
    with database.read() as session:
        job = find_job(session, job_id)
        if (row := session.execute(query).first()) is None:
            raise _no_result(job)
    summary, explanation, size = row
    more = {"explanation": from_json(explanation), "plan_bytes": None if summary["objective"] is None else size}
    return ResultSummary.model_validate(summary | more)


def find_plan(database: Database, job_id: str) -> StoredPlan:
    query = select(_PLAN_SIZE, ResultRow.plan_digest).where(ResultRow.job_id == job_id)
    with database.read() as session:
        job = find_job(session, job_id)
        if (row := session.execute(query).first()) is None or job.outcome is None:
            raise _no_result(job)
    if job.objective is None:
        raise Conflict(f"the result has no plan; GET /v1/jobs/{job_id}/result/summary has the diagnosis")
    return StoredPlan(job.kind, *row)


def load_plan(database: Database, job_id: str) -> Version:
    query = select(ResultRow.plan_digest, ResultRow.plan).where(ResultRow.job_id == job_id)
    with database.read() as session:
        find_job(session, job_id)
        if (row := session.execute(query).first()) is None:
            raise no_such_job(job_id)
    return Version(row.plan_digest, open_plan(expanded(row.plan)))


def _no_result(job: JobRow) -> Conflict:
    if job.status in UNFINISHED:
        return Conflict(f"the job is {job.status} and has no plan yet; wait with GET /v1/jobs/{job.id}?wait=30")
    return Conflict(f"the job failed: {job.error}" if job.error else "the job was cancelled before it had a plan")

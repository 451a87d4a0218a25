"""Recognising a request that has been made before."""

import hashlib
import json
from typing import Any, NamedTuple

from sqlalchemy import select

from app.database import Database
from app.jobs.models import JobRow
from app.jobs.schemas import Job
from app.problems.faults import Fault, InvalidInput


class Identity(NamedTuple):
    key: str
    digest: str

    @classmethod
    def of(cls, key: str, document: Any) -> "Identity":
        """Spacing and the order of keys make no difference."""
        return cls(key, hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest())


def earlier_job(database: Database, identity: Identity) -> Job | None:
    with database.read() as session:
        job = session.scalar(select(JobRow).where(JobRow.idempotency_key == identity.key))
    if job and job.request_digest != identity.digest:
        message = f"this key made job {job.id} from a different request; send that request, or use a new key"
        raise InvalidInput([Fault(place="Idempotency-Key", value=identity.key, message=message)])
    return job.described() if job else None

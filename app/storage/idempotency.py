"""Carrying out a request once, however often it is sent. Its key is stored in the transaction of its change."""

import hashlib
import json
from collections.abc import Callable
from datetime import datetime
from typing import Any, Generic, NamedTuple, TypeVar
from urllib.parse import quote

from sqlalchemy import JSON, Text, exists, func, inspect, select
from sqlalchemy.orm import Mapped, Session, mapped_column

from app.problems.faults import Fault, InvalidInput
from app.runtime.documents import Decoded, encode
from app.storage.database import Database
from app.storage.tables import Table, UtcTime, utc_now
from app.storage.workspaces import DEFAULT_WORKSPACE

Value = TypeVar("Value")
Made = TypeVar("Made", bound=Table)


class IdempotencyRow(Table):
    __tablename__ = "idempotency_keys"

    workspace: Mapped[str] = mapped_column(Text, primary_key=True)
    path: Mapped[str] = mapped_column(Text, primary_key=True)
    key: Mapped[str] = mapped_column(Text, primary_key=True)
    request_digest: Mapped[str] = mapped_column(Text)
    made_in: Mapped[str] = mapped_column(Text)
    made: Mapped[list[Any]] = mapped_column(JSON)
    """The table and the primary key of the row that the request made or changed."""
    lasting: Mapped[bool]
    """Then it is kept for as long as that row."""
    kept_since: Mapped[datetime] = mapped_column(UtcTime, index=True)


class Receipt(NamedTuple, Generic[Value]):
    value: Value
    replayed: bool


class Once(Generic[Made]):
    """A request to `path` that makes or changes a row of `table`. Its key is free again once that row is deleted."""

    def __init__(
        self,
        database: Database,
        table: type[Made],
        path: str,
        key: str | None,
        request: Any = None,
        *,
        site: str | None = None,
        lasting: bool = False,
    ) -> None:
        """Each `site` has keys of its own. Its id is hashed, since it may be longer than an index allows."""
        if isinstance(request, Decoded):
            # A body with faults is about to be refused, and may hold what cannot be digested.
            key, request = None if request.faults else key, request.document
        self._database, self._table, self._key, self._lasting = database, table, key, lasting
        if key and site is not None:
            key = hashlib.sha256(encode([site, key])).hexdigest()
        self._name = {"workspace": database.workspace or DEFAULT_WORKSPACE, "path": quote(path), "key": key}
        self._digest = _digest(request) if key else None

    def earlier(self) -> Made | None:
        """Ask before validating: that takes time, and what was valid the first time may no longer be."""
        if self._digest is None:
            return None
        with self._database.read() as session:
            return self._earlier(session)

    def write(self, change: Callable[[Session], Made]) -> Receipt[Made]:
        """Call `change` in a transaction, unless a request with this key has. One that is doing so is waited for."""
        with self._database.write() as session:
            if self._digest is None:
                return Receipt(change(session), replayed=False)
            if self._database.engine.name == "postgresql":
                session.execute(select(func.pg_advisory_xact_lock(func.hashtextextended(_digest(self._name), 0))))
            if (earlier := self._earlier(session)) is not None:
                return Receipt(earlier, replayed=True)
            row = change(session)
            session.flush()
            made = {"made_in": self._table.__tablename__, "made": inspect(row).identity, "lasting": self._lasting}
            session.merge(IdempotencyRow(**self._name, **made, request_digest=self._digest, kept_since=utc_now()))
            return Receipt(row, replayed=False)

    def _earlier(self, session: Session) -> Made | None:
        known = session.get(IdempotencyRow, self._name)
        if known is None or (row := session.get(self._table, tuple(known.made))) is None:
            return None
        if known.request_digest != self._digest:
            made = known.made[-1] if isinstance(known.made[-1], str) else f"message {known.made[-1]}"
            message = f"this key was used for {made} by a different request; send that request, or use a new key"
            raise InvalidInput([Fault(place="Idempotency-Key", value=self._key, message=message)])
        return row


def prune_keys(database: Database, horizon: datetime, count: int) -> bool:
    """Forget keys from before `horizon`, or renew those that last. True if there may be more."""
    old = select(IdempotencyRow).where(IdempotencyRow.kept_since < horizon).limit(count)
    with database.write() as session:
        rows = session.scalars(old.with_for_update(skip_locked=True)).all()
        for row in rows:
            columns = zip(Table.metadata.tables[row.made_in].primary_key, row.made, strict=True)
            if row.lasting and session.scalar(select(exists().where(*(column == part for column, part in columns)))):
                row.kept_since = utc_now()
            else:
                session.delete(row)
    return len(rows) == count


def _digest(document: Any) -> str:
    """Spacing and the order of keys make no difference."""
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()

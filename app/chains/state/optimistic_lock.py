"""An agent works a turn out with no lock held, and then commits it, unless another has committed meanwhile.

So a message is applied exactly once however many processes try, and a large network never keeps senders waiting.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.chains.state.models import ChainRow
from app.storage.database import Database
from app.storage.tables import DatabaseClock


class Overtaken(Exception):
    """The chain has changed, or been deleted, since it was read."""


@contextmanager
def committing(database: Database, seen: ChainRow) -> Iterator[tuple[Session, ChainRow]]:
    with database.write() as session:
        chain = session.get(ChainRow, seen.id, with_for_update=True)
        if chain is None or chain.version != seen.version:
            raise Overtaken
        chain.version, chain.wake_at = chain.version + 1, now(session)
        yield session, chain


def now(session: Session) -> float:
    return session.execute(select(DatabaseClock())).scalar_one()

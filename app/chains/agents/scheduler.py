"""Gives the agents of every chain their turns. It runs in each worker, beside the jobs and not behind them."""

import logging
import math
import time
from collections.abc import Callable
from contextlib import suppress

from sqlalchemy import select, union, update

from app.chains.agents.mediator import answer_messages
from app.chains.agents.planner.conclusion import conclude
from app.chains.agents.planner.revisions import start_revision
from app.chains.state.chain_state import read_chain
from app.chains.state.models import ChainRow, PlanningRow
from app.chains.state.optimistic_lock import Overtaken, now
from app.jobs.models import JobRow
from app.jobs.schemas import UNFINISHED
from app.runtime.errors import NotFound
from app.runtime.outage import OUTAGES
from app.runtime.routine import Routine
from app.storage.database import Database
from app.storage.tables import DatabaseClock

log = logging.getLogger(__name__)

POLL_SECONDS = 0.1
POLL_SECONDS_WITHOUT_CHAINS = 2.0
"""The first chain does not wait for this, since the end of its job wakes the scheduler."""
CLAIM_SECONDS = 5.0
"""A claim only spares other workers the same work. If its worker dies, the chain waits this long."""

_ENDED = select(PlanningRow).join(JobRow).where(PlanningRow.finished.is_(False), JobRow.status.not_in(UNFINISHED))
_WAKING = select(ChainRow.id).where(ChainRow.wake_at <= DatabaseClock())
_ANY = select(ChainRow.id).limit(1)
# Built once, since building it costs several times as much as running it, and an idle process does little else.
_DUE = select(ChainRow.id).where(
    ChainRow.id.in_(union(_WAKING, _ENDED.with_only_columns(PlanningRow.chain_id))),
    ChainRow.claimed_until <= DatabaseClock(),
)


class AgentScheduler(Routine):
    def __init__(self, database: Database, announce: Callable[[str], None]) -> None:
        super().__init__("attend to chains", POLL_SECONDS)
        self._database, self._announce = database, announce
        self._counted = -math.inf

    def work(self) -> bool:
        if not self._has_chains():
            return False
        due = [chain.id for chain in self._database.rows(_DUE)]
        for chain_id in filter(self._claim, due):
            try:
                self._attend(chain_id)
            except OUTAGES:
                raise
            except NotFound:
                continue
            except Exception:
                log.exception("cannot attend to chain %s", chain_id)
        return bool(due)

    def _has_chains(self) -> bool:
        if self._seconds != POLL_SECONDS or time.monotonic() - self._counted >= POLL_SECONDS_WITHOUT_CHAINS:
            self._seconds = POLL_SECONDS if self._database.rows(_ANY) else POLL_SECONDS_WITHOUT_CHAINS
            self._counted = time.monotonic()
        return self._seconds == POLL_SECONDS

    def _claim(self, chain_id: str) -> bool:
        free = update(ChainRow).where(ChainRow.id == chain_id, ChainRow.claimed_until <= DatabaseClock())
        with self._database.write() as session:
            claim = free.values(claimed_until=DatabaseClock() + CLAIM_SECONDS).returning(ChainRow.id)
            return session.scalar(claim) is not None

    def _attend(self, chain_id: str) -> None:
        seen = read_chain(self._database, chain_id)
        database = self._database.within(seen.workspace)
        with suppress(Overtaken):
            for turn in (self._conclude, answer_messages, self._replan):
                turn(database, read_chain(database, chain_id))
        with database.write() as session:
            if chain := session.get(ChainRow, chain_id, with_for_update=True):
                chain.claimed_until = 0.0
                if (chain.version, chain.last_message) == (seen.version, seen.last_message):
                    chain.wake_at = None if chain.job_id else chain.replan_at

    def _conclude(self, database: Database, chain: ChainRow) -> None:
        with database.read() as session:
            planning = session.scalar(_ENDED.where(PlanningRow.chain_id == chain.id).limit(1))
        if planning and (job_id := conclude(database, chain, planning)):
            self._announce(job_id)

    def _replan(self, database: Database, chain: ChainRow) -> None:
        with database.read() as session:
            due = chain.job_id is None and chain.replan_at is not None and chain.replan_at <= now(session)
        if due and (job_id := start_revision(database, chain)):
            self._announce(job_id)

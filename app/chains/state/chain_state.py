"""All that the agents of one chain know, loaded for one turn."""

import json
from collections.abc import Callable, Iterable
from enum import IntEnum
from functools import cached_property

from pydantic import Field
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.chains.requests import Policy
from app.chains.schemas import Agent, Plan, Row
from app.chains.state.backlog import carried
from app.chains.state.models import ID_PREFIX, AgentRow, ChainRow, NetworkRow, PlanningRow
from app.chains.state.network import Network
from app.jobs.models import ResultRow
from app.jobs.plans.compression import expanded
from app.problems.garbage import collector_paused
from app.problems.quoting import quoted
from app.problems.suggestions import Vocabulary
from app.runtime.errors import NotFound
from app.runtime.ids import is_id
from app.storage.database import Database


class Refused(Exception):
    """Why a message cannot be applied. It is raised before anything has changed."""


class Effect(IntEnum):
    """On the instance."""

    NONE = 0
    TIGHTER = 1
    """No plan has become possible or cheaper."""
    LOOSER = 2


class Partner(Agent):
    """With what its manager keeps."""

    scores: list[float] = Field(default_factory=list, description="Of its latest deliveries.")
    history: dict[str, dict[str, float]] = Field(default_factory=dict, description="Orders in closed periods.")

    def described(self) -> Agent:
        return Agent.model_validate(self.model_dump())


class ChainState:
    def __init__(self, chain: ChainRow, network: bytes, partners: Iterable[Partner], plan: Callable[[], Plan]) -> None:
        self.chain, self._network, self._plan = chain, network, plan
        self.policy = Policy.model_validate(chain.policy)
        self.partners = {partner.site: partner for partner in partners}
        self.closed = list(chain.closed_periods)
        self.notices: list[tuple[Partner, Row]] = []
        """What managers have to tell their partners, beyond the answer to a message."""

    @classmethod
    def load(cls, database: Database, chain: ChainRow) -> "ChainState":
        with database.read() as session:
            network = session.scalar(select(NetworkRow.network).where(NetworkRow.chain_id == chain.id))
            partners = read_partners(session, chain.id)
        if network is None:
            raise NotFound("the chain has just been deleted")
        return cls(chain, network, partners, lambda: _latest_plan(database, chain))

    @cached_property
    def network(self) -> Network:
        return Network.decoded(self._network)

    @property
    def plan(self) -> Plan:
        """The latest, for the open periods and the demand that is still owed. Empty if there is none."""
        plan, periods = self._whole_plan, set(self.network.periods)
        owed = carried(self.network, plan)
        return {
            table: owed.get(table, []) + [row for row in plan.get(table, ()) if row["period"] in periods]
            for table in ("shipments", "production", "shortages", "late", "stock")
        }

    @cached_property
    def _whole_plan(self) -> Plan:
        return self._plan()

    def partner(self, site: str) -> Partner:
        if site not in self.partners:
            raise Refused(Vocabulary("site", self.partners).unknown(site))
        return self.partners[site]

    def check_product(self, product: str | None) -> None:
        if product is not None and product not in self.network.products:
            raise Refused(Vocabulary("product", self.network.products).unknown(product))

    def check_open(self, *periods: str) -> None:
        for period in periods:
            if period in self.closed:
                raise Refused(
                    f"period {quoted(period)} is closed; the current one is {quoted(self.network.periods[0])}"
                )
            if period not in self.network.periods:
                raise Refused(Vocabulary("open period", self.network.periods).unknown(period))


def find_chain(session: Session, chain_id: str, *, lock: bool = False) -> ChainRow:
    chain = session.get(ChainRow, chain_id, with_for_update=lock) if is_id(ID_PREFIX, chain_id) else None
    if chain is None:
        raise NotFound(f"no chain {quoted(chain_id)}; GET /v1/chains lists them")
    return chain


def read_chain(database: Database, chain_id: str) -> ChainRow:
    with database.read() as session:
        return find_chain(session, chain_id)


def network_size(database: Database, chain_id: str) -> int:
    """In bytes. It tells how much work a request is before anything is parsed."""
    size = select(func.length(NetworkRow.network)).where(NetworkRow.chain_id == chain_id)
    with database.read() as session:
        find_chain(session, chain_id)
        return session.scalar(size) or 0


def read_partners(session: Session, chain_id: str) -> list[Partner]:
    query = select(AgentRow.record).where(AgentRow.chain_id == chain_id).order_by(AgentRow.position)
    return [Partner.model_validate(record) for record in session.scalars(query)]


def revision_of(session: Session, chain_id: str, number: int | None) -> PlanningRow | None:
    if number is None:
        return None
    return session.scalar(select(PlanningRow).where(PlanningRow.chain_id == chain_id, PlanningRow.number == number))


@collector_paused()
def _latest_plan(database: Database, chain: ChainRow) -> Plan:
    with database.read() as session:
        revision = revision_of(session, chain.id, chain.planned_revision)
        stored = revision and session.scalar(select(ResultRow.plan).where(ResultRow.job_id == revision.job_id))
    if revision is None or not isinstance(stored, bytes):
        return {}
    plan = json.loads(expanded(stored))
    if revision.current_period in chain.closed_periods:
        # That demand was dropped when the period closed.
        plan["shortages"] = [row for row in plan["shortages"] if row["period"] not in chain.closed_periods]
    return plan

"""What can be read of a partner: its entry in the directory, and its inbox."""

import json
from collections import defaultdict

from sqlalchemy import select

from app.chains.agents.managers.patterns import buying_patterns
from app.chains.agents.managers.resources import used_by
from app.chains.schemas import AgentDetail, AgentPage, Changes, Inbox, Row
from app.chains.state.chain_state import (
    ChainState,
    Partner,
    Refused,
    find_chain,
    read_chain,
    read_partners,
    revision_of,
)
from app.chains.state.differences import KEYS, sites_in
from app.chains.state.models import MessageRow
from app.chains.state.sourcing import binding_sources
from app.problems.suggestions import Vocabulary
from app.runtime.errors import NotFound
from app.storage.database import Database
from app.storage.paging import NumberedPage

INBOX_MESSAGES = 100


def list_agents(
    database: Database, chain_id: str, page: NumberedPage, kind: str | None, product: str | None, status: str | None
) -> AgentPage:
    with database.read() as session:
        partners = read_partners(session, find_chain(session, chain_id).id)
    chosen = [
        (number, partner)
        for number, partner in enumerate(partners, start=1)
        if kind in (None, partner.type)
        and product in (None, *partner.products)
        and (partner.status == status if status else partner.status != "removed")
    ]
    items, cursor = page.of(chosen)
    return AgentPage(items=[partner.described() for partner in items], next_cursor=cursor)


def read_agent(database: Database, chain_id: str, site: str) -> AgentDetail:
    state, partner = _load(database, chain_id, site)
    network = state.network
    rows = [(cell.product, row) for cell, row in network.rows.items() if cell.site == site]
    resources = used_by(network, site)
    return AgentDetail(
        **partner.described().model_dump(),
        terms=[row for product, row in rows if product is None],
        site_products=[row for product, row in rows if product is not None],
        orders=_demand(state, site),
        outages=[{"product": cell.product, "period": cell.period} for cell in network.outages if cell.site == site],
        owed=_own(network.owed, site),
        resources=[row for slot, row in network.resources.items() if slot.resource in resources],
        resource_use=_own(network.tables.get("resource_use", []), site),
        resource_outages=[slot._asdict() for slot in network.downtime if slot.resource in resources],
        source=binding_sources(state).get(site),
        subcontractors=[each.described() for each in state.partners.values() if each.subcontractor_of == site],
        buying_patterns=buying_patterns(state, partner),
    )


def read_inbox(database: Database, chain_id: str, site: str) -> Inbox:
    state, partner = _load(database, chain_id, site)
    chain, plan = state.chain, {table: _own(rows, site) for table, rows in state.plan.items()}
    to_it = (MessageRow.chain_id == chain_id) & (MessageRow.receiver == site) & MessageRow.to_partner
    with database.read() as session:
        messages = session.scalars(select(MessageRow).where(to_it).order_by(MessageRow.id.desc()).limit(INBOX_MESSAGES))
        described = [message.described() for message in messages]
        revision = revision_of(session, chain_id, chain.planned_revision)
        changed = json.loads(revision.changes) if revision else {}
    changes = {table: _own(changed.get(table, []), site) for table in KEYS}
    return Inbox(
        **partner.model_dump(include={"site", "status", "products"}),
        current_period=chain.open_periods[0],
        open_periods=chain.open_periods,
        resources=used_by(state.network, site),
        revision=chain.planned_revision,
        up_to_date=chain.settled and chain.unanswered == 0 and chain.planned_revision == chain.revision,
        orders=_orders(site, _demand(state, site), plan["shipments"]),
        receipts=[row for row in state.network.receipts if row["site"] == site],
        deliveries=[row for row in state.network.receipts if row.get("origin") == site != row["site"]],
        owed=_own(state.network.owed, site),
        changes=Changes(rows=sum(map(len, changes.values())), cost=None, since=revision and revision.since, **changes),
        messages=described,
        **plan,
    )


def check_agent(database: Database, chain_id: str, site: str) -> None:
    _load(database, chain_id, site)


def _load(database: Database, chain_id: str, site: str) -> tuple[ChainState, Partner]:
    state = ChainState.load(database, read_chain(database, chain_id))
    try:
        return state, state.partner(site)
    except Refused as unknown:
        raise NotFound(str(unknown)) from None


def _own(rows: list[Row], site: str) -> list[Row]:
    return [row for row in rows if site in sites_in(row)]


def _demand(state: ChainState, site: str) -> list[Row]:
    return [row for cell, rows in state.network.demand.items() if cell.site == site for row in rows if row["quantity"]]


def _orders(site: str, demand: list[Row], shipments: list[Row]) -> list[Row]:
    totals: defaultdict[tuple[str | None, str, str], float] = defaultdict(float)
    for row in (*demand, *(row for row in shipments if row["origin"] == site)):
        totals[row.get("destination"), row["product"], row["period"]] += row["quantity"]
    return [
        {"site": site, "customer": customer, "product": product, "period": period, "quantity": quantity}
        for (customer, product, period), quantity in totals.items()
    ]


def require_partner(database: Database, chain_id: str, site: str) -> None:
    with database.read() as session:
        partners = read_partners(session, find_chain(session, chain_id).id)
    if site not in (sites := Vocabulary("partner", (partner.site for partner in partners))):
        raise NotFound(sites.unknown(site))

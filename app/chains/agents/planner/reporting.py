"""Making a finished plan known."""

import json
from typing import Any

from sqlalchemy.orm import Session

from app.chains.schemas import MEDIATOR, PLANNER, Revision, RevisionSummary, Row, WhatIf
from app.chains.state import log
from app.chains.state.chain_state import Plan, read_partners
from app.chains.state.differences import rows_by_site
from app.chains.state.models import ChainRow, PlanningRow
from app.runtime.documents import encode
from app.webhooks import outbox


def publish(session: Session, chain: ChainRow, planning: PlanningRow, report: Row, changes: Plan) -> None:
    rows = sum(map(len, changes.values()))
    planning.finished, planning.report, planning.changes = True, report | {"rows": rows}, encode(changes)
    if planning.number is None:
        return
    chain.revision, chain.job_id = planning.number, None
    if report.get("cost") is not None:
        chain.planned_revision = planning.number
    conversation, news = f"revision-{planning.number}", {"type": "revision", "revision": planning.number}
    summary = news | {"changed_rows": rows, "outcome": report.get("outcome"), "cost": report.get("cost")}
    log.post(session, chain, "inform", PLANNER, MEDIATOR, summary, conversation_id=conversation)
    if chain.webhook_url:
        data = {"chain_id": chain.id, "revision": planning.number, **summary_of(planning).model_dump()}
        outbox.post(session, chain.workspace, chain.webhook_url, "chain.revised", chain.id, data)
    affected = rows_by_site(changes)
    for partner in read_partners(session, chain.id):
        if affected[partner.site]:
            log.tell(session, chain, partner, news | {"changed_rows": affected[partner.site]}, conversation)


def summary_of(planning: PlanningRow) -> RevisionSummary:
    return RevisionSummary.model_validate(_fields(planning, {}))


def revision_in_full(planning: PlanningRow) -> Revision:
    return Revision.model_validate(_fields(planning, json.loads(planning.changes)))


def what_if_of(planning: PlanningRow) -> WhatIf:
    fields = _fields(planning, json.loads(planning.changes))
    own = {"id": planning.id, "planning": not planning.finished, "contents": planning.causes}
    return WhatIf.model_validate(fields | own | ({} if planning.finished else {"changes": None}))


def _fields(planning: PlanningRow, rows: Plan) -> dict[str, Any]:
    report = planning.report
    own = ("number", "instance_id", "job_id", "current_period", "causes", "created_at")
    changes = {"rows": report.get("rows"), "cost": report.get("cost_change"), "since": planning.since, **rows}
    return report | {name: getattr(planning, name) for name in own} | {"changes": changes}

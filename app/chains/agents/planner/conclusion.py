"""What the planner does when a job of its own has ended: report the plan, or try again with something given up."""

import json

from sqlalchemy.orm import Session

from app.chains.agents.planner.backlog_costs import open_costs, sunk_cost
from app.chains.agents.planner.concessions import Easing, ease
from app.chains.agents.planner.reporting import publish
from app.chains.agents.planner.revisions import PROBLEM, queue_job, replan_options, submission_of
from app.chains.schemas import MEDIATOR, PLANNER, Plan, Row, Shortage
from app.chains.state import log
from app.chains.state.chain_state import revision_of
from app.chains.state.differences import changed_rows
from app.chains.state.models import ChainRow, PlanningRow
from app.chains.state.network import Cell
from app.chains.state.optimistic_lock import committing
from app.instances.models import DocumentRow
from app.jobs.models import InitialPlanRow, JobRow
from app.jobs.plans.compression import expanded
from app.jobs.plans.packed import PackedResult
from app.jobs.plans.results import load_result
from app.jobs.submission import Submission
from app.storage.database import Database

SHORT_ROWS_LISTED = 1000


def conclude(database: Database, chain: ChainRow, planning: PlanningRow) -> str | None:
    """Gives the job to announce, if there is another."""
    easing = Easing.model_validate(planning.easing)
    with database.read() as session:
        job, result = session.get_one(JobRow, planning.job_id), load_result(session, str(planning.job_id))
        instance = json.loads(session.get_one(DocumentRow, planning.instance_id).document)
        start = session.get(InitialPlanRow, planning.job_id)
    if planning.number == 1:
        # The first instance is the caller's own document, which may have numbers for ids, and nulls.
        instance = PROBLEM.read_instance(instance).model_dump(exclude_none=True)
    changes: Plan = {}
    if result and job.objective is not None:
        plan = json.loads(expanded(result.plan.stored))
        report = _report(database, planning, instance, plan, result, easing)
        changes = changed_rows(json.loads(expanded(start.plan)) if start else {}, plan)
    elif result and (diagnosis := result.summary.diagnosis) and job.status == "succeeded":
        if eased := ease(instance, diagnosis, easing):
            options = replan_options(chain, instance["periods"].index(planning.current_period), easing.penalty)
            submission = submission_of(eased, PROBLEM.read_instance(eased), options, start.plan if start else None)
            with committing(database, chain) as (session, locked):
                return _try_again(session, locked, session.get_one(PlanningRow, planning.id), submission, easing)
        report = {"outcome": job.outcome, "diagnosis": diagnosis.model_dump()}
    else:
        report = {"error": job.error or "the job was stopped before it had a plan"}
    with committing(database, chain) as (session, locked):
        publish(session, locked, session.get_one(PlanningRow, planning.id), report, changes)
    return None


def _try_again(session: Session, chain: ChainRow, planning: PlanningRow, submission: Submission, easing: Easing) -> str:
    job_id = queue_job(session, chain, submission)
    planning.job_id, planning.instance_id, planning.easing = job_id, submission.instance_id, easing.model_dump()
    if planning.number is not None:
        chain.job_id = job_id
        content = {"type": "easing", "revision": planning.number, "job_id": job_id}
        log.post(session, chain, "inform", PLANNER, MEDIATOR, content, conversation_id=f"revision-{planning.number}")
    return job_id


def _report(
    database: Database, planning: PlanningRow, instance: Row, plan: Plan, result: PackedResult, easing: Easing
) -> Row:
    costs: dict[str, float] = json.loads(result.explanation)["cost_by_period"]
    short = _penalised(instance, plan) if easing.penalty else []
    for row in short:
        costs[row["period"]] -= row["quantity"] * easing.penalty
    sunk = sunk_cost(instance, planning.current_period, short)
    costs = open_costs(instance, plan, costs, planning.current_period, sunk)
    with database.read() as session:
        before = revision_of(session, planning.chain_id, planning.since)
    old_cost = sum(before.report["cost_by_period"].get(period, 0) for period in costs) if before else None
    cost = sum(costs.values()) if short or sunk else result.summary.objective or 0.0
    return {
        "outcome": result.summary.outcome,
        "objective": result.summary.objective,
        "cost": cost,
        "cost_by_period": costs,
        "cost_change": None if old_cost is None else round(cost - old_cost, 6) + 0.0,
        "shortage": _shortage(short, easing) if short else None,
        "concessions": [finding.model_dump() for finding in easing.concessions],
    }


def _penalised(instance: Row, plan: Plan) -> list[Row]:
    mandatory = {Cell.of(row) for row in instance["demand"] if row.get("shortage_cost") is None}
    return sorted((row for row in plan["shortages"] if Cell.of(row) in mandatory), key=lambda row: -row["quantity"])


def _shortage(short: list[Row], easing: Easing) -> Row:
    quantity = sum(row["quantity"] for row in short)
    penalty = quantity * (easing.penalty or 0)
    return Shortage(
        quantity=quantity, penalty=penalty, short=short[:SHORT_ROWS_LISTED], causes=easing.causes
    ).model_dump()

"""The planner agent: builds the current instance and submits an ordinary job for it."""

from dataclasses import replace
from typing import Any

from sqlalchemy.orm import Session

from app.chains.agents.planner.backlog_costs import sunk_cost
from app.chains.agents.planner.outlook import instance_to_plan
from app.chains.agents.planner.reporting import publish
from app.chains.requests import Policy
from app.chains.schemas import MEDIATOR, PLANNER, Plan, Row
from app.chains.state import log
from app.chains.state.chain_state import ChainState, revision_of
from app.chains.state.differences import KEYS
from app.chains.state.models import PLANNING_PREFIX, ChainRow, PlanningRow
from app.chains.state.optimistic_lock import committing
from app.instances.service import draft_instance
from app.jobs.service import add_job
from app.jobs.submission import Submission
from app.problems.faults import InvalidInput
from app.problems.fields import LARGEST
from app.problems.network.problem import NetworkProblem
from app.problems.network.schema import NetworkInstance
from app.problems.options import Options
from app.runtime.documents import encode
from app.runtime.ids import new_id
from app.storage.database import Database
from app.storage.tables import utc_now

PROBLEM = NetworkProblem()


def start_revision(database: Database, chain: ChainRow) -> str | None:
    """Gives the job to announce."""
    submission, error = None, None
    try:
        submission = submission_for(database, ChainState.load(database, chain), loosened=chain.loosened)
    except InvalidInput as faults:
        error = f"the changes add up to an instance that is not valid: {faults}"
    with committing(database, chain) as (session, locked):
        planning = open_revision(session, locked, submission)
        if error:
            publish(session, locked, planning, {"error": error}, {})
    return planning.job_id


def open_revision(session: Session, chain: ChainRow, submission: Submission | None) -> PlanningRow:
    planning = add_planning(session, chain, submission, chain.causes, chain.revision + 1)
    content = {"type": "plan", "revision": planning.number, "job_id": planning.job_id, "causes": chain.causes}
    log.post(session, chain, "request", MEDIATOR, PLANNER, content, conversation_id=f"revision-{planning.number}")
    chain.job_id, chain.causes, chain.loosened = planning.job_id, [], False
    chain.first_change = chain.replan_at = None
    return planning


def add_planning(
    session: Session, chain: ChainRow, submission: Submission | None, causes: list[Any], number: int | None
) -> PlanningRow:
    planning = PlanningRow(
        id=new_id(PLANNING_PREFIX),
        chain_id=chain.id,
        number=number,
        since=chain.planned_revision,
        instance_id=submission and submission.instance_id,
        job_id=submission and queue_job(session, chain, submission),
        current_period=chain.open_periods[0],
        causes=causes,
        created_at=utc_now(),
    )
    session.add(planning)
    session.flush()
    return planning


def queue_job(session: Session, chain: ChainRow, submission: Submission) -> str:
    return add_job(session, replace(submission, reference=chain.reference, priority=chain.priority)).id


def submission_for(database: Database, state: ChainState, *, loosened: bool) -> Submission:
    chain, current, plan = state.chain, state.network.periods[0], state.plan
    document = instance_to_plan(state)
    instance = PROBLEM.read_instance(document)
    database.settings.check_model(PROBLEM, instance)
    if chain.planned_revision is None:
        return submission_of(document, instance, _limited(chain, "auto", {}), None)
    start = {table: plan[table] for table in KEYS}
    options = replan_options(chain, instance.periods.index(current))
    if not loosened and _is_unaffected(database, chain, instance, start, sunk_cost(document, current)):
        options.parameters["min_saving"] = 1
    return submission_of(document, instance, options, encode(start))


def submission_of(document: Row, instance: NetworkInstance, options: Options, start: bytes | None) -> Submission:
    draft = draft_instance(PROBLEM, instance, document)
    return Submission(PROBLEM.kind, False, draft.instance.id, draft, options, start)


def replan_options(chain: ChainRow, closed: int, penalty: float | None = None) -> Options:
    """`closed` counts the periods of the instance that come before the current one."""
    policy = Policy.model_validate(chain.policy).model_dump(include={"frozen_periods", "min_saving"})
    if policy["frozen_periods"]:
        policy["frozen_periods"] = min(policy["frozen_periods"] + closed, LARGEST)
    return _limited(chain, "replan", policy | ({} if penalty is None else {"penalty": penalty}))


def _limited(chain: ChainRow, method: str, parameters: Row) -> Options:
    time_limit = Policy.model_validate(chain.policy).replan_seconds or chain.options["time_limit"]
    own = {"method": method, "parameters": parameters, "time_limit": time_limit, "alternatives": 0}
    return Options.model_validate(chain.options | own)


def _is_unaffected(database: Database, chain: ChainRow, instance: NetworkInstance, plan: Plan, sunk: float) -> bool:
    """Then any saving that a search found would have nothing to do with the change."""
    with database.read() as session:
        revision = revision_of(session, chain.id, chain.planned_revision)
    costs = revision.report["cost_by_period"] if revision else {}
    evaluation = PROBLEM.evaluate(instance, PROBLEM.read_plan(instance, plan))
    before = sum(costs.get(period, 0) for period in chain.open_periods) + sunk
    return evaluation.feasible and evaluation.objective <= before * (1 + 1e-9)

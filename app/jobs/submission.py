"""Reading a request for a job, with the faults of all its parts."""

from dataclasses import dataclass
from typing import Any

from app.instances.service import Draft, draft_instance, load_instance
from app.jobs.labels import Labels
from app.jobs.plans.compression import compressed
from app.problems.faults import InvalidInput, parse
from app.problems.fields import Id
from app.problems.options import Options
from app.problems.problem import Problem
from app.problems.registry import problem_of
from app.runtime.checklist import Checklist
from app.runtime.documents import Decoded, encode
from app.runtime.errors import NotFound
from app.storage.database import Database
from app.webhooks.targets import refusal


class JobEnvelope(Labels):
    instance: Any = None
    instance_id: Id | None = None
    options: Any = None
    initial_plan: Any = None
    webhook_url: Any = None


@dataclass(frozen=True)
class Submission:
    kind: str
    maximises: bool
    instance_id: str
    new_instance: Draft | None
    options: Options
    initial_plan: bytes | None
    webhook_url: str | None = None
    reference: str | None = None
    priority: int = 0


def read_submission(database: Database, body: Decoded) -> Submission:
    checklist = Checklist(body.faults)
    fields = checklist.fields(JobEnvelope, body.document)
    return read_job_fields(database, checklist, fields)[0]


def read_job_fields(database: Database, checklist: Checklist, fields: dict[str, Any]) -> tuple[Submission, Any]:
    """Also gives the instance. Raises the checklist's faults with its own."""
    document, plan = fields.get("instance"), fields.get("initial_plan")
    if (url := fields.get("webhook_url")) is not None and (advice := refusal(url, database.settings)):
        checklist.add("webhook_url", advice, url)
    # The options come first, so that a hundred faults in the instance do not crowd theirs out.
    options = _read_options(checklist, fields.get("options"))
    problem, instance = _read_instance(checklist, database, document, fields.get("instance_id"))
    if problem is None:
        raise checklist.error()
    if instance is not None:
        checklist.check("instance", database.settings.check_model, problem, instance)
        instance = None if checklist.has("instance") else instance
    if options is not None:
        checklist.check("options", _read_parameters, problem, instance, options)
    if plan is not None:
        checklist.check("initial_plan", _read_plan, problem, instance, plan)
    checklist.raise_any()
    assert options is not None
    draft = None if document is None else draft_instance(problem, instance, document)
    labels = parse(Labels, {name: fields.get(name) for name in Labels.model_fields})
    return Submission(
        kind=problem.kind,
        maximises=problem.maximises(instance),
        instance_id=draft.instance.id if draft else fields["instance_id"],
        new_instance=draft,
        options=options,
        initial_plan=None if plan is None else compressed([encode(plan)]),
        webhook_url=url,
        reference=labels.reference,
        priority=labels.priority or 0,
    ), instance


def _read_instance(
    checklist: Checklist, database: Database, document: Any, instance_id: Any
) -> tuple[Problem[Any, Any] | None, Any]:
    if document is not None:
        if instance_id is not None:
            checklist.add("instance_id", "give either `instance` or `instance_id`, not both", instance_id)
        problem = checklist.check("instance", problem_of, document)
        return problem, problem and checklist.check("instance", problem.read_instance, document)
    if instance_id is None:
        checklist.add("instance", "give an `instance`, or the `instance_id` of a stored one")
    elif not checklist.has("instance_id"):
        try:
            return load_instance(database, str(instance_id))
        except NotFound as error:
            checklist.add("instance_id", str(error), instance_id)
    return None, None


def _read_options(checklist: Checklist, document: Any) -> Options | None:
    """If some options are faulty, the method and its parameters alone, so that they can be checked too."""
    options = checklist.check("options", parse, Options, {} if document is None else document)
    if options is not None or not isinstance(document, dict):
        return options
    try:
        return parse(Options, {name: document[name] for name in ("method", "parameters") if name in document})
    except InvalidInput:
        return None


def _read_parameters(problem: Problem[Any, Any], instance: Any, options: Options) -> None:
    method = problem.methods.get(options.method)
    if instance is not None or method is None:
        problem.read_parameters(instance, options)
        return
    try:
        parse(method.parameters, options.parameters)
    except InvalidInput as error:
        raise error.under("parameters") from None


def _read_plan(problem: Problem[Any, Any], instance: Any, plan: Any) -> None:
    if instance is None:
        parse(problem.plan_model, plan)
    else:
        problem.read_start(instance, plan)

"""The `jobs` command."""

from itertools import islice
from typing import Annotated, Any

from typer import Option

from chainplan.cli.errors import CommandError
from chainplan.cli.solving.remote import connected
from chainplan.cli.solving.request import describe_flag
from chainplan.cli.text import print_columns
from chainplan.client.errors import ApiError

LARGEST_PAGE = 500


def jobs(
    url: Annotated[str, Option(help="Of the server.")] = "http://127.0.0.1:8000",
    status: Annotated[str | None, Option(help="queued, running, succeeded, failed or cancelled.")] = None,
    outcome: Annotated[str | None, Option(help="optimal, feasible, infeasible or unknown.")] = None,
    kind: Annotated[str | None, Option(help="Of the instance.")] = None,
    reference: Annotated[str | None, Option(help="As it was given with the job.")] = None,
    instance_id: Annotated[str | None, Option(help="Of a stored instance.")] = None,
    created_after: Annotated[str | None, Option(metavar="TIME", help="From this date or time on, in UTC.")] = None,
    created_before: Annotated[str | None, Option(metavar="TIME", help="Earlier than this date or time.")] = None,
    limit: Annotated[int, Option(min=1, max=10**9, help="How many to list at most.")] = 50,
    as_json: Annotated[bool, Option("--json", help="Print each job as a line of JSON.")] = False,
) -> None:
    """List a server's jobs, the newest first. The key is CHAINPLAN_API_KEY."""
    filters: dict[str, Any] = {"status": status, "outcome": outcome, "kind": kind, "reference": reference}
    filters |= {"instance_id": instance_id, "created_after": created_after, "created_before": created_before}
    with connected(url) as client:
        try:
            found = list(islice(client.list_jobs(**filters, page_size=min(limit, LARGEST_PAGE)), limit))
        except ApiError as error:
            if not error.faults:
                raise
            raise CommandError.of_faults([describe_flag(fault) for fault in error.faults]) from None
    if as_json:
        for job in found:
            print(job.model_dump_json(ensure_ascii=True))
        return
    rows: list[list[str | None]] = [["ID", "STATUS", "KIND", "PRIORITY", "CREATED", "OBJECTIVE", "REFERENCE"]]
    for job in found:
        created = f"{job.created_at:%Y-%m-%dT%H:%M:%SZ}"
        objective = None if job.objective is None else f"{job.objective:.10g}"
        rows.append([job.id, job.status, job.kind, str(job.priority), created, objective, job.reference])
    print_columns(rows)

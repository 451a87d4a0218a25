"""The `webhooks` commands."""

from itertools import islice
from typing import Annotated

from typer import Argument, Option, Typer

from app.webhooks.schemas import WebhookStatus
from chainplan.cli.solving.remote import connected
from chainplan.cli.text import make_console, print_columns, say

commands = Typer(
    help="List and replay a server's webhooks. The key is CHAINPLAN_API_KEY.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

Url = Annotated[str, Option(help="Of the server.")]


@commands.command("list")
def list_all(
    url: Url = "http://127.0.0.1:8000",
    status: Annotated[WebhookStatus | None, Option(help="Only those with this status.")] = None,
    subject_id: Annotated[str | None, Option(help="Only those about this job or chain.")] = None,
    limit: Annotated[int, Option(min=1, max=10**9, help="How many to list at most.")] = 50,
) -> None:
    """List webhooks, the newest first, with why each has not been delivered."""
    rows: list[list[str | None]] = [["ID", "STATUS", "SUBJECT", "CREATED", "ATTEMPTS", "ERROR"]]
    with connected(url) as client:
        for each in islice(client.webhooks.all(status=status, subject_id=subject_id), limit):
            created = f"{each.created_at:%Y-%m-%dT%H:%M:%SZ}"
            rows.append([each.id, each.status, each.subject_id, created, str(each.attempt_count), each.error])
    print_columns(rows)


@commands.command()
def replay(
    ids: Annotated[list[str], Argument(metavar="ID...", help="From the list.")], url: Url = "http://127.0.0.1:8000"
) -> None:
    """Send webhooks again."""
    with connected(url) as client:
        for webhook_id in ids:
            say(make_console(stderr=True), f"{client.webhooks.replay(webhook_id).id} will be sent again.")

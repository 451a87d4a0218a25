"""The `keys` commands. They work on the database, with the settings of `serve`."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from app.runtime.errors import Refusal
from chainplan.cli.errors import CommandError
from chainplan.cli.operating.service import DataDir, prepare_database, read_settings
from chainplan.cli.text import make_console, print_columns, say

if TYPE_CHECKING:
    from app.settings import Settings
    from app.storage.database import Database

commands = Typer(help="Make, list and revoke API keys.", no_args_is_help=True, rich_markup_mode=None)

Workspace = Annotated[str, Option(help="A key sees only the instances, jobs and chains of its workspace.")]


@commands.command()
def create(
    workspace: Workspace = "default",
    name: Annotated[str | None, Option(help="To tell it apart in the list.")] = None,
    site: Annotated[str | None, Option(help="Make a partner's key: for this site's messages and inbox.")] = None,
    chain: Annotated[str | None, Option(help="The id of the one chain in which a partner's key holds.")] = None,
    data_dir: DataDir = None,
) -> None:
    """Print a new key. It is not stored, and cannot be shown again."""
    from app.access.keys import create_key
    from app.access.schemas import Caller
    from app.chains.api.agent_views import require_partner

    with _database(data_dir, may_create=True) as database:
        if chain is not None and site:
            require_partner(database.within(workspace), chain, site)
        key, secret = create_key(database, Caller(workspace=workspace, site=site, chain_id=chain), name)
    say(make_console(stderr=True), f"Made {key.id} in workspace {key.workspace}. Keep it now; it is not stored:")
    print(secret)


@commands.command("list")
def list_all(data_dir: DataDir = None) -> None:
    """List the keys, without their secrets."""
    from app.access.keys import list_keys

    with _database(data_dir) as database:
        keys = list_keys(database)
    rows: list[list[str | None]] = [["ID", "WORKSPACE", "NAME", "SITE", "CHAIN", "CREATED", "REVOKED"]]
    for key in keys:
        days = (f"{time:%Y-%m-%d}" if time else None for time in (key.created_at, key.revoked_at))
        rows.append([key.id, key.workspace, key.name, key.site, key.chain_id, *days])
    print_columns(rows)


@commands.command()
def revoke(
    key: Annotated[str, Argument(metavar="ID", help="From the list; or the key itself.")], data_dir: DataDir = None
) -> None:
    """Refuse a key from now on. Its open streams end within seconds."""
    from app.access.keys import revoke_key

    with _database(data_dir) as database:
        say(make_console(stderr=True), f"Revoked {revoke_key(database, key).id}.")


@commands.command()
def webhook_secret(workspace: Workspace = "default") -> None:
    """Print the secret with which a workspace can check its own webhooks: the newest, if there are several."""
    from app.webhooks.signing import workspace_secret

    if not (secrets := read_settings().webhook_secrets):
        raise CommandError("CHAINPLAN_WEBHOOK_SECRET is not set; give this command the server's settings")
    print(workspace_secret(secrets[0], workspace))


def _is_named_in_full(settings: "Settings", data_dir: Path | None) -> bool:
    """Whether the database is the same in whichever folder the command runs."""
    if url := settings.database_url:
        return not url.startswith("sqlite:") or url.startswith("sqlite:////")
    folder = data_dir or os.environ.get("CHAINPLAN_DATA_DIR")
    return not folder or Path(folder).expanduser().is_absolute()


@contextmanager
def _database(data_dir: Path | None, *, may_create: bool = False) -> Iterator["Database"]:
    """A key in a database that no server uses locks nothing, so every command says which one it has opened."""
    from app.storage.database import Database
    from app.storage.whereabouts import database_name, require_database

    settings = read_settings(data_dir=data_dir)
    if not (may_create and _is_named_in_full(settings, data_dir)):
        require_database(settings)
    prepare_database(settings)
    say(make_console(stderr=True), f"Database: {database_name(settings)}")
    try:
        with closing(Database(settings)) as database:
            yield database
    except Refusal as refusal:
        raise CommandError(str(refusal)) from None

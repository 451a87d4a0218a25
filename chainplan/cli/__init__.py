"""The `chainplan` command."""

import io
import sys
from collections.abc import Iterable
from typing import NoReturn

from typer import Typer

from app.problems.garbage import collect_rarely
from app.runtime.errors import SetupError
from chainplan.cli import demo, example, jobs
from chainplan.cli.errors import FAILED, CommandError
from chainplan.cli.operating import backup, keys, service, webhooks
from chainplan.cli.solving import solve
from chainplan.cli.text import make_console, say
from chainplan.client.errors import ClientError

commands = Typer(
    help="Plan supply chains, here or through the Chainplan service.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
commands.command()(solve.solve)
commands.command()(jobs.jobs)
commands.command()(example.example)
commands.command()(service.serve)
commands.command()(service.worker)
commands.command()(service.migrate)
commands.command()(backup.backup)
commands.command()(backup.restore)
commands.add_typer(keys.commands, name="keys")
commands.add_typer(webhooks.commands, name="webhooks")
commands.command("compile")(service.compile_kernels)
commands.command()(demo.demo)


def main(arguments: list[str] | None = None) -> None:
    collect_rarely()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Ids may be in any script, whatever the locale.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        commands(arguments, prog_name="chainplan")
    except CommandError as error:
        _exit(error, error.exit_code, error.details)
    except (ClientError, SetupError) as error:
        _exit(error, FAILED)


def _exit(error: Exception, exit_code: int, details: Iterable[str] = ()) -> NoReturn:
    messages = make_console(stderr=True)
    say(messages, f"error: {error}", "red")
    for line in details:
        say(messages, f"  {line}")
    sys.exit(exit_code)

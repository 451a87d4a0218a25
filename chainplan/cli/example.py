"""The `example` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chainplan.cli.errors import CommandError
from chainplan.cli.files import STANDARD_STREAM
from chainplan.cli.output import check_output, write_json


def example(
    kind: Annotated[str, Argument(metavar="KIND", help="A kind of problem, such as network.")],
    output: Annotated[Path, Option("--output", "-o", help="A file; - is standard output.")] = STANDARD_STREAM,
) -> None:
    """Print a filled-in instance to start from."""
    from app.problems.registry import PROBLEMS

    if kind not in PROBLEMS:
        raise CommandError(f"no kind '{kind}'; give one of: {', '.join(PROBLEMS)}")
    check_output(output)
    write_json(output, PROBLEMS[kind].example())

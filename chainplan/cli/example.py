"""The `example` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chainplan.cli.errors import CommandError
from chainplan.cli.files import STANDARD_STREAM
from chainplan.cli.output import check_output, write_output


def example(
    kind: Annotated[str, Argument(metavar="KIND", help="network, factory, schedule, shop or delivery.")],
    output: Annotated[
        Path, Option("--output", "-o", help="A .xlsx, .zip (of CSV) or .json file; - prints JSON.")
    ] = STANDARD_STREAM,
) -> None:
    """Write a filled-in template to start from."""
    from app.problems.registry import EXAMPLES
    from app.sheets.instances import instance_sheets

    if kind not in EXAMPLES:
        raise CommandError(f"no kind '{kind}'; give one of: {', '.join(EXAMPLES)}")
    check_output(output)
    document = EXAMPLES[kind]()
    write_output(output, document, lambda: instance_sheets(document, template=True))

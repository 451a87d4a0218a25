"""The `solve` command."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from chainplan.cli.errors import FAILED
from chainplan.cli.files import STANDARD_STREAM
from chainplan.cli.output import check_output, write_output
from chainplan.cli.solving.interrupts import stop_on_interrupt
from chainplan.cli.solving.progress import show_progress
from chainplan.cli.solving.remote import solve_on_server
from chainplan.cli.solving.request import read_labels, read_options, read_request
from chainplan.cli.solving.summary import print_summary
from chainplan.cli.text import make_console, say

_DEFAULTS = read_options()


def solve(
    files: Annotated[
        list[Path],
        Argument(metavar="FILE", help="A workbook; CSV files, or a folder or zip of them; or JSON, - being stdin."),
    ],
    url: Annotated[str | None, Option(help="Solve on this server instead of here.")] = None,
    method: Annotated[str, Option(help="One of the kind's methods.")] = _DEFAULTS.method,
    time_limit: Annotated[float, Option(help="In seconds.")] = _DEFAULTS.time_limit,
    output: Annotated[
        Path | None, Option("--output", "-o", help="A .json, .xlsx or .zip (of CSV) file for the result; - is stdout.")
    ] = None,
    seed: Annotated[int, Option(help="Of the random numbers.")] = _DEFAULTS.seed,
    threads: Annotated[int, Option(help="How many the solver may use.")] = _DEFAULTS.threads,
    gap: Annotated[float, Option(help="Stop this close to the bound; 0.01 is 1%.")] = _DEFAULTS.gap,
    max_generations: Annotated[int | None, Option(help="Per stage.")] = None,
    alternatives: Annotated[int, Option(help="How many more plans to look for.")] = _DEFAULTS.alternatives,
    parameter: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="A parameter of the method; repeat it for more.")
    ] = None,
    initial_plan: Annotated[Path | None, Option(help="Start from this plan, or from an earlier result.")] = None,
    reference: Annotated[str | None, Option(help="With --url: your own, to find the job by.")] = None,
    priority: Annotated[int | None, Option(help="With --url: -100 to 100; the highest starts first.")] = None,
    kind: Annotated[str | None, Option(help="Of spreadsheets whose tables do not show it.")] = None,
    encoding: Annotated[str | None, Option(help="Of CSV files that are not Unicode, such as cp949.")] = None,
    decimal: Annotated[str | None, Option(help="point or comma: settles 1.234 and 1,234 in spreadsheets.")] = None,
    dates: Annotated[str | None, Option(help="day_first or month_first: settles 01/02/2026 there.")] = None,
) -> None:
    """Solve an instance, here or on a server. Ctrl-C keeps the best plan. Exits with 0 only if there is a plan."""
    from app.sheets.results import result_sheets
    from chainplan.cli.solving.local import solve_here

    options = read_options(
        parameter or (),
        method=method,
        time_limit=time_limit,
        seed=seed,
        threads=threads,
        gap=gap,
        max_generations=max_generations,
        alternatives=alternatives,
    )
    labels = read_labels(url, reference=reference, priority=priority)
    request = read_request(files, options, initial_plan, kind=kind, encoding=encoding, decimal=decimal, dates=dates)
    if output:
        check_output(output, files)
    run = solve_here if url is None else partial(solve_on_server, url, labels=labels)
    messages = make_console(stderr=True)
    with stop_on_interrupt() as stop:
        with show_progress(messages, options.time_limit) as progress:
            result = run(request, progress, stop)
        # The file comes first, since a reader of stdout may have gone.
        try:
            if output:
                document = result.model_dump(mode="json")
                write_output(output, document, lambda: result_sheets(request.instance["kind"], document))
        finally:
            print_summary(messages if output == STANDARD_STREAM else make_console(), result)
    if output is None and result.plan is not None:
        say(messages)
        say(messages, "Add --output FILE to save the plan.", "dim")
    if result.plan is None:
        raise Exit(FAILED)

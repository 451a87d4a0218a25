"""Text and numbers as a terminal shows them."""

import re
from collections.abc import Iterable

from rich.console import Console
from rich.table import Table
from rich.text import Text

# Control characters, line separators, overrides of the writing direction, and lone surrogates.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def make_console(*, stderr: bool = False) -> Console:
    """A console that takes no markup, since ids and names come from the user's files."""
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 200
    return console


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def say(console: Console, line: str = "", style: str = "") -> None:
    console.print(Text(printable(line), style), soft_wrap=True)


def table(headings: list[str], rows: Iterable[list[str]]) -> Table:
    """Labels in the first column and figures in the others."""
    grid = Table(box=None, pad_edge=False, header_style="bold")
    for column, heading in enumerate(headings):
        grid.add_column(Text(heading), justify="right" if column else "left", overflow="fold")
    for row in rows:
        grid.add_row(*(Text(printable(cell)) for cell in row))
    return grid


def amount(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:.4g}" if 0 < abs(value) < 1 else f"{value:z,.2f}"


def percent(share: float | None) -> str:
    if share is None:
        return "-"
    return "<0.01%" if 1e-9 < share < 1e-4 else f"{share:z.2%}"


def print_columns(rows: list[list[str | None]]) -> None:
    cells, console = [[cell or "-" for cell in row] for row in rows], make_console()
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        say(console, "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())

"""Cells and tables."""

from collections.abc import Iterable, Sequence

MISSING = "-"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))


def number(value: float | None, decimals: int = 2, unit: str = "") -> str:
    return MISSING if value is None else f"{round(value, decimals) + 0.0:,.{decimals}f}{unit}"


def signed_percent(value: float | None) -> str:
    return MISSING if value is None else f"{round(value, 3) + 0.0:+,.3f}%"


def marked(cell: str, mark: str, applies: bool) -> str:
    return f"**{cell} ({mark})**" if applies else cell

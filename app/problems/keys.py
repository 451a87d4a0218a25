"""Keys that are given twice, and names that lead nowhere."""

from collections.abc import Iterable, Iterator

from app.problems.faults import Fault
from app.problems.quoting import quoted
from app.problems.reading import Unreadable
from app.problems.suggestions import Vocabulary

Key = tuple[str, ...]


def repeats(table: str, keys: Iterable[tuple[str | None, ...]]) -> Iterator[Fault]:
    first: dict[tuple[str | None, ...], int] = {}
    for number, key in enumerate(keys):
        if first.setdefault(key, number) != number:
            given = tuple(part for part in key if part is not None)
            message = f"{spelled(given)} is already in {table}[{first[key]}]; keep only one of them"
            yield Fault(place=f"{table}[{number}]", value=", ".join(given), message=message)


def unknown_names(place: str, names: Iterable[str], known: Vocabulary, field: str = "") -> Iterator[Fault]:
    """In a list of names, or in one field of a table."""
    if isinstance(names, Unreadable):
        return
    for number, name in enumerate(names):
        if name not in known:
            yield Fault(place=f"{place}[{number}]{field and '.'}{field}", value=name, message=known.unknown(name))


def spelled(key: Key) -> str:
    return ", ".join(map(quoted, key))

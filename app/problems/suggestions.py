"""What a caller probably meant."""

from bisect import bisect_left
from collections.abc import Iterable
from difflib import get_close_matches
from functools import cached_property

from app.problems.quoting import LONGEST, quoted

_NEIGHBOURS = 25
_LISTED = 12


class Vocabulary:
    """The names of one kind of thing, such as an instance's sites or a row's fields."""

    def __init__(self, noun: str, names: Iterable[str], remedy: str = "check the spelling") -> None:
        self.noun = noun
        self.names = dict.fromkeys(names)
        self._remedy = remedy

    def __contains__(self, name: object) -> bool:
        return name in self.names

    def unknown(self, name: str) -> str:
        """The message for a name that is not among these."""
        return f"no {self.noun} {quoted(name)}; {self.advice(name)}"

    def advice(self, name: str) -> str:
        if (meant := self.closest(name)) is not None:
            return f"did you mean {quoted(meant)}?"
        if 0 < len(self.names) <= _LISTED:
            return f"use one of {', '.join(map(quoted, self.names))}"
        return self._remedy

    def closest(self, name: str) -> str | None:
        plain = _plain(name)
        # Comparing with every name is too slow for large tables. A slip leaves the start or the end of a name intact,
        # so the name meant sorts near it forwards or backwards.
        forwards, backwards = self._sorted
        candidates = {*_near(forwards, plain), *(other[::-1] for other in _near(backwards, plain[::-1]))}
        matches = get_close_matches(plain, sorted(candidates), n=1, cutoff=0.65)
        return self._by_plain[matches[0]] if matches else None

    @cached_property
    def _by_plain(self) -> dict[str, str]:
        return {_plain(name): name for name in reversed(self.names)}

    @cached_property
    def _sorted(self) -> tuple[list[str], list[str]]:
        return sorted(self._by_plain), sorted(name[::-1] for name in self._by_plain)


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name[:LONGEST].casefold())) or name[:LONGEST]


def _near(ordered: list[str], name: str) -> list[str]:
    middle = bisect_left(ordered, name)
    return ordered[max(middle - _NEIGHBOURS, 0) : middle + _NEIGHBOURS]

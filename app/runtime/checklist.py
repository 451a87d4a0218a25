"""Gathering the faults of a request's parts, to report them together."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from pydantic import BaseModel

from app.problems.faults import Fault, InvalidInput, parse, raise_any

Value = TypeVar("Value")


class Checklist:
    def __init__(self, faults: Iterable[Fault] = ()) -> None:
        self._faults = list(faults)
        self._known = {(fault.place, fault.value) for fault in self._faults}

    def add(self, place: str, message: str, value: Any = None) -> None:
        self._faults.append(Fault(place=place, value=value, message=message))

    def has(self, place: str) -> bool:
        return any(fault.place == place for fault in self._faults)

    def check(self, place: str, read: Callable[..., Value], *arguments: Any) -> Value | None:
        """What `read` returns; or None, with its faults noted under `place`."""
        try:
            return read(*arguments)
        except InvalidInput as error:
            self._faults += [f for f in error.under(place).faults if (f.place, f.value) not in self._known]
            return None

    def fields(self, envelope: type[BaseModel], document: Any) -> dict[str, Any]:
        """The members of a request's outer object. Those that `envelope` does not allow are noted."""
        self.check("", parse, envelope, document)
        if not isinstance(document, dict):
            raise self.error()
        return document

    def error(self) -> InvalidInput:
        return InvalidInput(self._faults)

    def raise_any(self) -> None:
        raise_any(self._faults)

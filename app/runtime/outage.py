"""Getting by while something that the service uses is down."""

import logging
import time

from sqlalchemy import exc

log = logging.getLogger(__name__)

OUTAGES = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.TimeoutError)
"""Errors of the database after which the same request may well succeed."""


def cause_of(error: Exception) -> str:
    """The driver's own words, without the statement."""
    return str(getattr(error, "orig", None) or error).partition("\n")[0]


class Outage:
    """Logs the start and the end of an outage once, and spaces the tries in between."""

    def __init__(self, activity: str, pause: float = 1.0) -> None:
        self._activity = activity
        self._pause = pause
        self._began: float | None = None
        self._next_try = 0.0

    @property
    def pausing(self) -> bool:
        return time.monotonic() < self._next_try

    @property
    def seconds(self) -> float:
        began = self._began
        return 0.0 if began is None else time.monotonic() - began

    def failed(self, cause: object) -> None:
        if self._began is None:
            self._began = time.monotonic()
            log.warning("cannot %s, and will try again: %s", self._activity, cause)
        self._next_try = time.monotonic() + self._pause

    def over(self) -> None:
        if self._began is not None:
            self._began, self._next_try = None, 0.0
            log.info("can %s again", self._activity)

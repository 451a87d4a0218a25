"""The event streams and held replies that are open, counted by workspace."""

import time
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated

from fastapi import Depends, Request

from app.access.gate import Gate, admitted
from app.access.schemas import Caller
from app.runtime.errors import TooMany
from app.runtime.limits import Limits
from app.runtime.outage import OUTAGES

RECHECK_SECONDS = 5.0


class Seats:
    def __init__(self, limits: Limits, gate: Gate) -> None:
        self.taken = Counter[str]()
        self._limits, self._gate = limits, gate
        self._checked: dict[str | None, tuple[float, bool]] = {}

    def take(self, workspace: str) -> None:
        what = "this would be open stream or held reply number {} of the workspace"
        if message := self._limits.excess("max_streams", self.taken[workspace] + 1, what):
            raise TooMany(message)
        self.taken[workspace] += 1

    async def is_valid(self, key_id: str | None, secret: str) -> bool:
        """Asks the database for one of a key's streams now and then, and for the others not at all."""
        when, valid = self._checked.get(key_id, (0.0, True))
        if time.monotonic() - when > RECHECK_SECONDS:
            self._checked[key_id] = time.monotonic(), valid
            with suppress(*OUTAGES):
                valid = await self._gate.caller_with(secret) is not None if key_id else not await self._gate.is_locked()
            self._checked[key_id] = time.monotonic(), valid
        return valid


class Seat:
    """A request's own. It is given up when the reply has ended."""

    def __init__(self, seats: Seats, caller: Caller, secret: str) -> None:
        self._seats, self._caller, self._secret = seats, caller, secret
        self._taken = False

    def take(self) -> None:
        if not self._taken:
            self._seats.take(self._caller.workspace)
            self._taken = True

    def leave(self) -> None:
        self._seats.taken[self._caller.workspace] -= self._taken

    async def is_valid(self) -> bool:
        """False once its key has been revoked."""
        return await self._seats.is_valid(self._caller.key_id, self._secret)


async def _seat(request: Request) -> AsyncIterator[Seat]:
    seat = Seat(request.app.state.seats, await admitted(request), request.state.secret)
    try:
        yield seat
    finally:
        seat.leave()


OwnSeat = Annotated[Seat, Depends(_seat)]

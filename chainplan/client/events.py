"""Following a job's or a chain's events across dropped connections."""

import time
from collections.abc import Iterator
from typing import NamedTuple

import httpx

from app.chains.schemas import Message
from app.jobs.schemas import Job, StatusChange
from app.problems.results import Generation
from chainplan.client.errors import ApiError, UnexpectedReply, Unreachable, raise_for_problem
from chainplan.client.sse import read_messages

FIRST_PAUSE_SECONDS = 0.1
LONGEST_PAUSE_SECONDS = 2.0
SILENCE_SECONDS = 60.0
"""The server sends a comment more often than this, so a longer silence is a dead connection."""

_PASSING_STATUSES = {429, 502, 503, 504}
_MODELS: dict[str, type[StatusChange | Generation | Job | Message]] = {
    "status": StatusChange,
    "generation": Generation,
    "done": Job,
    "message": Message,
}


class Event(NamedTuple):
    id: int
    type: str
    data: StatusChange | Generation | Job | Message


class EventStream:
    def __init__(self, http: httpx.Client, path: str, after: int, patience: float) -> None:
        self._http = http
        self._path = path
        self._after = after
        self._patience = patience
        self._failing_since: float | None = None

    def __iter__(self) -> Iterator[Event]:
        while True:
            try:
                yield from self._connect()
                return
            except (httpx.TransportError, EOFError) as error:
                self._pause_or_raise(Unreachable(self._http.base_url, error))
            except ApiError as error:
                if error.status not in _PASSING_STATUSES:
                    raise
                self._pause_or_raise(error)

    def _connect(self) -> Iterator[Event]:
        headers = {"Accept": "text/event-stream", "Last-Event-ID": str(self._after)}
        timeout = httpx.Timeout(self._http.timeout.connect, read=SILENCE_SECONDS)
        with self._http.stream("GET", self._path, headers=headers, timeout=timeout) as response:
            raise_for_problem(response)
            if response.status_code == httpx.codes.NO_CONTENT:
                return
            if not response.headers.get("content-type", "").startswith("text/event-stream"):
                raise UnexpectedReply(response)
            for message in read_messages(self._chunks(response)):
                if message.id is None or message.event not in _MODELS:
                    continue
                self._after = int(message.id)
                yield Event(self._after, message.event, _MODELS[message.event].model_validate_json(message.data))
                if message.event == "done":
                    return
        raise EOFError("the stream was cut")

    def _chunks(self, response: httpx.Response) -> Iterator[bytes]:
        for chunk in response.iter_bytes():
            self._failing_since = None
            yield chunk

    def _pause_or_raise(self, error: Exception) -> None:
        if self._failing_since is None:
            self._failing_since = time.monotonic()
        outage = time.monotonic() - self._failing_since
        if outage >= self._patience:
            raise error from None
        time.sleep(min(FIRST_PAUSE_SECONDS + outage, LONGEST_PAUSE_SECONDS))

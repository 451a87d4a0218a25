"""Events, in the batches in which they are stored and sent. A topic's events are numbered from 1."""

from collections.abc import Sequence
from typing import NamedTuple


class Event(NamedTuple):
    id: int
    type: str
    data: str
    """JSON, on one line."""


class Batch(NamedTuple):
    """The events from `first` to `last`, or those of them that thinning has left."""

    topic: str
    first: int
    last: int
    lines: str

    @classmethod
    def of(cls, topic: str, events: Sequence[Event]) -> "Batch":
        lines = "\n".join(f"{event.id} {event.type} {event.data}" for event in events)
        return cls(topic, events[0].id, events[-1].id, lines)

    def events(self, after: int = 0) -> list[Event]:
        fields = (line.split(" ", 2) for line in self.lines.split("\n"))
        return [Event(int(number), kind, data) for number, kind, data in fields if int(number) > after]

    @property
    def ends_job(self) -> bool:
        return self.lines.startswith(f"{self.last} done ", self.lines.rfind("\n") + 1)

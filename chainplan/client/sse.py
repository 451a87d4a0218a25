"""The wire format of server-sent events."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple


class Message(NamedTuple):
    id: str | None
    event: str
    data: str


def read_messages(chunks: Iterable[bytes]) -> Iterator[Message]:
    """The complete messages in a stream; one that the stream's end cuts short is dropped."""
    fields: dict[str, str] = {}
    data: list[str] = []
    for line in _lines(chunks):
        if line:
            name, _, value = line.partition(":")
            fields[name] = value.removeprefix(" ")
            if name == "data":
                data.append(fields[name])
            continue
        if data:
            yield Message(fields.get("id"), fields.get("event", "message"), "\n".join(data))
        fields, data = {}, []


def _lines(chunks: Iterable[bytes]) -> Iterator[str]:
    # httpx's iter_lines also breaks at U+2028 and U+0085, which JSON strings may hold unescaped.
    rest = b""
    for chunk in chunks:
        *lines, rest = (rest + chunk).split(b"\n")
        for line in lines:
            yield line.removesuffix(b"\r").decode()

"""Many streams and polls at once. They speak bare HTTP, since a client library would take more time than the server."""

import asyncio
import re
import time
from dataclasses import dataclass, field
from urllib.parse import urlsplit

_SECONDS = re.compile(rb'"seconds":([0-9.e-]+)')
_ID = re.compile(rb"^id: (\d+)", re.MULTILINE)
_LENGTH = re.compile(rb"content-length: (\d+)", re.IGNORECASE)
_BROKEN = (OSError, EOFError, ValueError)

Connection = tuple[asyncio.StreamReader, asyncio.StreamWriter]


@dataclass
class Crowd:
    url: str
    authorization: str
    job_id: str
    job_started: float
    """By the wall clock. A generation's `seconds` count from a little later, so delays are overstated."""
    measuring: bool = False
    errors: int = 0
    streams: int = 0
    events: int = 0
    polls: list[float] = field(default_factory=list)
    delays: list[float] = field(default_factory=list)
    """Of the oldest event in each chunk that a stream received."""
    _idle: list[Connection] = field(default_factory=list)

    async def run(self, streams: int, rate: int, seconds: int) -> None:
        following = [asyncio.create_task(self._follow()) for _ in range(streams)]
        while self.streams + self.errors < streams:
            await asyncio.sleep(0.1)
        await asyncio.sleep(3)
        self.measuring, started = True, time.monotonic()
        async with asyncio.TaskGroup() as polls:
            # Each is sent when it is due, however many are unanswered, and timed from then.
            for due in (started + number / rate for number in range(rate * seconds)):
                await asyncio.sleep(due - time.monotonic())
                polls.create_task(self._poll(due))
        self.measuring = False
        for task in following:
            task.cancel()
        await asyncio.gather(*following, return_exceptions=True)
        for _, writer in self._idle:
            writer.close()

    async def _get(self, path: str, connection: Connection | None = None) -> tuple[Connection, bytes]:
        address = urlsplit(self.url)
        reader, writer = connection or await asyncio.open_connection(address.hostname, address.port)
        headers = f"Host: {address.netloc}\r\nAuthorization: {self.authorization}"
        writer.write(f"GET /v1/jobs/{self.job_id}{path} HTTP/1.1\r\n{headers}\r\n\r\n".encode())
        if not (head := await reader.readuntil(b"\r\n\r\n")).startswith(b"HTTP/1.1 200"):
            raise ValueError(head)
        return (reader, writer), head

    async def _poll(self, due: float) -> None:
        # The server closes a connection that has been idle for some seconds.
        self._idle = [each for each in self._idle if not each[0].at_eof()]
        try:
            connection, head = await self._get("", self._idle.pop() if self._idle else None)
            await connection[0].readexactly(int(_LENGTH.findall(head)[0]))
        except _BROKEN:
            self.errors += 1
        else:
            self.polls.append(time.monotonic() - due)
            self._idle.append(connection)

    async def _follow(self) -> None:
        try:
            (reader, writer), _ = await self._get("/events")
            self.streams, last = self.streams + 1, 0
            try:
                while size := int(await reader.readline(), 16):
                    last = self._note(await reader.readexactly(size + 2), last)
            finally:
                writer.close()
        except _BROKEN:
            pass
        self.errors += 1

    def _note(self, chunk: bytes, last: int) -> int:
        count, first = chunk.count(b"\nevent: "), _ID.search(chunk)
        self.errors += first is not None and int(first[1]) != last + 1
        if self.measuring and (oldest := _SECONDS.search(chunk)):
            self.events += count
            self.delays.append(time.time() - self.job_started - float(oldest[1]))
        return last + count

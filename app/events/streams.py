"""A Redis Stream for each job. It holds copies of committed batches, so losing it only makes readers slower."""

from collections.abc import Mapping
from typing import Any

import redis

from app.events.batches import Batch
from app.runtime.outage import Outage
from app.runtime.redis_clients import primary_client, reading_client

BATCHES_KEPT = 100
SECONDS_KEPT = 120
BLOCK_MILLISECONDS = 100
PAUSE_SECONDS = 3

_PREFIX = "chainplan:events:"


def stream_key(topic: str) -> str:
    return _PREFIX + topic


class StreamWriter:
    def __init__(self, url: str) -> None:
        self._redis = primary_client(url)
        self._outage = Outage("publish events to Redis", PAUSE_SECONDS)

    def publish(self, batches: list[Batch]) -> None:
        if not batches or self._outage.pausing:
            return
        pipeline = self._redis.pipeline(transaction=False)
        for batch in batches:
            key = stream_key(batch.topic)
            pipeline.xadd(key, {"first": batch.first, "lines": batch.lines}, f"{batch.last}-0", maxlen=BATCHES_KEPT)
            pipeline.expire(key, SECONDS_KEPT)
        try:
            # Redis refuses a batch that a later one has overtaken. Readers see the gap and fill it from the database.
            pipeline.execute(raise_on_error=False)
            self._outage.over()
        except redis.RedisError as error:
            self._outage.failed(error)

    def close(self) -> None:
        self._redis.close()


class StreamReader:
    def __init__(self, url: str) -> None:
        self._redis = reading_client(url, BLOCK_MILLISECONDS / 1000)
        self._outage = Outage("read events from Redis", PAUSE_SECONDS)

    async def read(self, positions: Mapping[str, int]) -> list[Batch] | None:
        """Batches after each job's position, waiting a moment for some. None if Redis is down."""
        if self._outage.pausing:
            return None
        wanted: Any = {stream_key(topic): f"{after}-0" for topic, after in positions.items()}
        try:
            streams: Any = await self._redis.xread(wanted, block=BLOCK_MILLISECONDS)
        except redis.RedisError as error:
            self._outage.failed(error)
            # After a failover the address may lead elsewhere.
            await self._redis.connection_pool.disconnect()
            return None
        self._outage.over()
        return [
            Batch(key.removeprefix(_PREFIX), int(fields["first"]), int(entry.removesuffix("-0")), fields["lines"])
            for key, entries in streams
            for entry, fields in entries
        ]

    async def close(self) -> None:
        await self._redis.aclose()

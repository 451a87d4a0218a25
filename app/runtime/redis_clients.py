"""Connections to Redis that stay only with a primary.

A failover leaves the old primary running as a replica, with its clients still connected. They must connect again to
learn where the address leads now.
"""

from typing import Any

import redis
import redis.asyncio
from redis.connection import parse_url
from redis.exceptions import MasterDownError, ReadOnlyError

# A client made from a pool does not retry, so a dead Redis costs a caller at most these.
_TIMEOUTS: dict[str, Any] = {"socket_timeout": 0.5, "socket_connect_timeout": 0.5}

_WRITE_NOTHING = ("DEL", "chainplan:nothing")
"""A replica refuses it. ROLE would say as much, but an ACL often forbids that."""


class PrimaryConnection(redis.Connection):
    def on_connect_check_health(self, check_health: bool = True) -> None:
        super().on_connect_check_health(check_health)
        self.send_command(*_WRITE_NOTHING, check_health=False)
        self.read_response()

    def read_response(self, *arguments: Any, **options: Any) -> Any:
        try:
            return super().read_response(*arguments, **options)
        except redis.ResponseError as error:
            if not isinstance(error, ReadOnlyError | MasterDownError) and not str(error).startswith("UNBLOCKED"):
                raise
            self.disconnect()
            raise redis.ConnectionError("this Redis is a replica, not the primary") from None


class PrimaryTlsConnection(PrimaryConnection, redis.SSLConnection):
    pass


def url_options(url: str) -> dict[str, Any]:
    """The arguments of a connection."""
    options = parse_url(url)
    options.pop("connection_class", None)
    if options.get("protocol") == 3:
        # It is the default, but asking for it changes the shapes that replies are given.
        del options["protocol"]
    if "ssl_cert_reqs" in options:
        # Celery's documentation spells it CERT_REQUIRED.
        options["ssl_cert_reqs"] = options["ssl_cert_reqs"].lower().removeprefix("cert_")
    return options


def primary_client(url: str) -> redis.Redis:
    kind = PrimaryTlsConnection if url.startswith("rediss:") else PrimaryConnection
    return redis.Redis.from_pool(redis.ConnectionPool(kind, **_TIMEOUTS | url_options(url)))


def confirm_primary(client: redis.Redis) -> None:
    """For a client that only reads, and so would never notice that its server has been demoted."""
    client.execute_command(*_WRITE_NOTHING)


def reading_client(url: str, blocks_for: float) -> redis.asyncio.Redis:
    kind = redis.asyncio.SSLConnection if url.startswith("rediss:") else redis.asyncio.Connection
    options = _TIMEOUTS | url_options(url)
    options["socket_timeout"] += blocks_for
    return redis.asyncio.Redis.from_pool(redis.asyncio.ConnectionPool(kind, decode_responses=True, **options))

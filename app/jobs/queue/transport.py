"""Celery's Redis transport, with the connections of `app.runtime.redis_clients`."""

from typing import Any

from kombu.transport import TRANSPORT_ALIASES, redis

from app.runtime.redis_clients import PrimaryConnection, PrimaryTlsConnection, url_options


class Channel(redis.Channel):
    connection_class = PrimaryConnection
    connection_class_ssl = PrimaryTlsConnection

    def _connparams(self, asynchronous: bool = False) -> dict[str, Any]:
        return super()._connparams(asynchronous) | self.connection.client.transport_options["url_options"]


class Transport(redis.Transport):
    Channel = Channel


_NAME = "redis-primary"
TRANSPORT_ALIASES[_NAME] = f"{__name__}:Transport"


def broker_settings(url: str) -> dict[str, Any]:
    # Kombu reads a URL's options in a way of its own, and fails on most of redis-py's.
    address = url.partition("?")[0]
    return {
        # These two outrank a CELERY_BROKER_URL that is meant for another program.
        "broker_read_url": address,
        "broker_write_url": address,
        "broker_transport": _NAME,
        "broker_use_ssl": {"ssl_cert_reqs": "required"} if url.startswith("rediss:") else None,
        "broker_transport_options": {
            "socket_timeout": 5,
            "socket_connect_timeout": 2,
            # Also how soon a worker finds that it is waiting on a primary that has frozen or vanished.
            "health_check_interval": 5,
            "url_options": url_options(url),
        },
        "broker_connection_retry_on_startup": True,
        "broker_connection_max_retries": None,
        # Otherwise a worker exits at any command that Redis refuses, as it does when it is out of memory.
        "broker_channel_error_retry": True,
    }

"""The service, wired to what runs its jobs."""

import logging
import resource
import socket
import sys
from contextlib import closing, suppress

import uvicorn

from app.access.gate import is_loopback
from app.access.keys import HOW_TO_MAKE_ONE, has_keys
from app.events.feed import Feed
from app.main import create_app
from app.problems.garbage import settle_collector
from app.runtime.errors import SetupError
from app.runtime.logs import log_to_stderr
from app.settings import Settings
from app.storage.database import Database
from app.storage.migrate import upgrade
from app.storage.whereabouts import database_exists, database_name
from worker.embedded import Dispatcher

log = logging.getLogger(__name__)

GRACE_SECONDS = 5


class Server(uvicorn.Server):
    """Ends event streams and held replies when it shuts down. Uvicorn would wait for them."""

    def __init__(self, config: uvicorn.Config, *feeds: Feed) -> None:
        super().__init__(config)
        self._feeds = feeds

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        settle_collector()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        for feed in self._feeds:
            feed.close()
        await super().shutdown(sockets)


def create_server(settings: Settings, host: str, port: int) -> Server:
    """Migrate the database, and make a server that runs jobs itself unless there is a Redis URL."""
    existed = database_exists(settings)
    upgrade(settings)
    log.info("%s database %s", "using the" if existed else "created a new, empty", database_name(settings))
    _check_exposure(settings, host, port)
    app = create_app(settings, None if settings.redis_url else Dispatcher(settings))
    config = uvicorn.Config(
        app,
        host,
        port,
        lifespan="on",
        log_config=None,
        access_log=False,
        timeout_keep_alive=settings.keep_alive_seconds,
        timeout_graceful_shutdown=GRACE_SECONDS,
    )
    return Server(config, app.state.feed, app.state.chain_feed)


def serve(settings: Settings, host: str = "127.0.0.1", port: int = 8000) -> None:
    """Serve until SIGTERM or Ctrl-C. Raises SetupError if the address or the database cannot be used."""
    log_to_stderr(format=settings.log_format)
    _allow_many_connections()
    # A query takes the interpreter's lock several times, and a busy event loop would keep it for 5 ms each time.
    sys.setswitchinterval(0.001)
    _check_address(host, port)
    with suppress(KeyboardInterrupt):
        server = create_server(settings, host, port)
        _warn_unless_keys_are_required(settings)
        server.run()


def _has_keys(settings: Settings) -> bool:
    with closing(Database(settings)) as database:
        return has_keys(database)


def _warn_unless_keys_are_required(settings: Settings) -> None:
    """A proxy on this machine can look like any local caller, so the service cannot tell that it is exposed."""
    if settings.require_key:
        return
    if _has_keys(settings):
        risk = "only the keys in this database lock the service, and on a new or restored one it could be open"
    else:
        risk = "there are no keys, so the service is open to this machine, and to everyone behind a proxy on it"
    log.warning("%s; set CHAINPLAN_REQUIRE_KEY=true", risk)


def _check_exposure(settings: Settings, host: str, port: int) -> None:
    if settings.require_key or _has_keys(settings):
        return
    found = socket.getaddrinfo(host or None, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    if not all(is_loopback(str(address[0])) for *_, address in found):
        raise SetupError(f"with no keys, the service listens only on loopback and not on {host}; {HOW_TO_MAKE_ONE}")


def _allow_many_connections() -> None:
    """Each open stream takes a file descriptor, and a process often starts with 1,024."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, 65_536)), hard))


def _check_address(host: str, port: int) -> None:
    """Uvicorn would find out only after the dispatcher had started."""
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        socket.create_server(address, family=family).close()
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise SetupError(f"cannot listen on {host}:{port}: {cause}; choose another --host or --port") from None

"""A throwaway deployment on loopback, with a key."""

import io
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

from app.access.keys import create_key
from app.access.schemas import Caller
from app.settings import Settings
from app.storage.database import Database
from app.storage.migrate import upgrade
from tests.support.postgres import Postgres
from tests.support.redis_pair import RedisPair
from tests.support.redis_server import RedisServer
from tests.support.services import Server, Worker


class Cluster:
    def __init__(self, stack: ExitStack, distributed: bool, *, replicated: bool = False, **settings: Any) -> None:
        self._stack, folder = stack, Path(stack.enter_context(tempfile.TemporaryDirectory()))
        if distributed:
            self.postgres = stack.enter_context(Postgres())
            if replicated:
                self.redis_pair = stack.enter_context(RedisPair(folder))
            redis = self.redis_pair if replicated else stack.enter_context(RedisServer(folder))
            settings |= {"database_url": self.postgres.create_database(), "redis_url": redis.url}
        self.settings = Settings.model_validate(
            dict.fromkeys(("database_url", "redis_url")) | settings | {"data_dir": folder}
        )
        upgrade(self.settings)
        with closing(Database(self.settings)) as database:
            self.authorization = f"Bearer {create_key(database, Caller(workspace='benchmark'))[1]}"

    def server(self) -> Server:
        server = self._stack.enter_context(Server(self.settings))
        server.api.http.headers["Authorization"] = self.authorization
        return server

    def worker(self) -> Worker:
        return self._stack.enter_context(Worker(self.settings))


@contextmanager
def cluster(*, distributed: bool, **settings: Any) -> Iterator[Cluster]:
    # A service prints its log when it ends.
    with redirect_stdout(io.StringIO()), ExitStack() as stack:
        yield Cluster(stack, distributed, **settings)

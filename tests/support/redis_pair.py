"""A Redis primary and its replica, behind one address."""

from contextlib import ExitStack
from pathlib import Path
from typing import Self

from tests.support.redis_server import RedisServer
from tests.support.switch import Switch


class RedisPair:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            self.primary, self.replica = (stack.enter_context(self._server(name)) for name in ("first", "second"))
            self.replica.client.replicaof("127.0.0.1", self.primary.port)
            self._switch = stack.enter_context(Switch(self.primary.port))
            self._stack = stack.pop_all()
        self.url = f"redis://127.0.0.1:{self._switch.port}/0"
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def swap_roles(self) -> None:
        """The old primary keeps its clients, and the address still leads to it."""
        self.primary, self.replica = self.replica, self.primary
        self.primary.client.replicaof("NO", "ONE")
        self.replica.client.replicaof("127.0.0.1", self.primary.port)

    def move_address(self) -> None:
        self._switch.target = self.primary.port

    def _server(self, name: str) -> RedisServer:
        (folder := self._folder / f"redis-{name}").mkdir()
        return RedisServer(folder)

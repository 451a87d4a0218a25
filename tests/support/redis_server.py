"""A throwaway Redis on loopback. It saves nothing, so it comes back empty from a restart."""

import subprocess
from pathlib import Path
from typing import Self

import redis

from tests.support.machine import end, eventually, free_port, require


class RedisServer:
    def __init__(self, folder: Path) -> None:
        self._program = require("redis-server")
        self._folder = folder
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis.from_url(self.url, decode_responses=True)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def start(self) -> None:
        arguments = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", "", "--logfile", "redis.log"]
        self._process = subprocess.Popen([self._program, *arguments], cwd=self._folder)
        eventually(self._answers, "Redis to start")

    def stop(self) -> None:
        self.client.close()
        end(self._process)

    def _answers(self) -> bool:
        assert self._process.poll() is None, (self._folder / "redis.log").read_text()
        try:
            return bool(self.client.ping())
        except redis.ConnectionError:
            return False

"""`/healthz`, `/readyz` and `/metrics`, with the replies that the API gives."""

import json
import logging
import socket
import socketserver
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any

from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from app.runtime.errors import ProblemDocument, SetupError
from worker.monitoring.health import Health
from worker.monitoring.metrics import create_registry

log = logging.getLogger(__name__)


@contextmanager
def monitored(address: str, health: Health, slots: int) -> Iterator[None]:
    host, _, port = address.rpartition(":")
    try:
        server = _Server(host.strip("[]"), int(port), health, slots)
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", error)
        raise SetupError(f"cannot listen on {address}: {cause}; change --listen or CHAINPLAN_WORKER_LISTEN") from None
    with server:
        threading.Thread(target=server.serve_forever, args=(0.2,), name="monitoring", daemon=True).start()
        log.info("health checks and metrics are at http://%s", address)
        try:
            yield
        finally:
            server.shutdown()


class _Server(socketserver.ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True

    def __init__(self, host: str, port: int, health: Health, slots: int) -> None:
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self.checks = {"/healthz": health.liveness, "/readyz": health.readiness}
        self.metrics = create_registry(health, slots)
        super().__init__((host, port), _Handler)


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = 10

    def do_GET(self) -> None:
        path = self.path.partition("?")[0]
        if path == "/metrics":
            self._reply(HTTPStatus.OK, CONTENT_TYPE_PLAIN_0_0_4, generate_latest(self.server.metrics))
        elif path not in self.server.checks:
            self._refuse(HTTPStatus.NOT_FOUND, "a worker has only /healthz, /readyz and /metrics")
        elif obstacle := self.server.checks[path]():
            self._refuse(HTTPStatus.SERVICE_UNAVAILABLE, obstacle)
        else:
            self._reply(HTTPStatus.OK, "application/json", json.dumps({"status": "ok"}).encode())

    def do_HEAD(self) -> None:
        self.do_GET()

    def handle(self) -> None:
        try:
            super().handle()
        except ConnectionError:
            log.debug("a prober left before its reply")

    def log_message(self, format: str, *arguments: Any) -> None:
        """It would write to stderr, and not as JSON."""

    def _refuse(self, status: HTTPStatus, detail: str) -> None:
        problem = ProblemDocument(title=status.phrase, status=status, detail=detail, faults=[])
        self._reply(status, "application/problem+json", problem.model_dump_json().encode())

    def _reply(self, status: HTTPStatus, media_type: str, body: bytes) -> None:
        self.send_response(status)
        self.send_header("Content-Type", media_type)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

"""A receiver of webhooks on loopback."""

import ssl
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from tests.support.machine import PATIENCE, require


class Receiver(ThreadingHTTPServer):
    """Answers with its `statuses` in turn, and then with 204. While `awake` is cleared, it holds its answers."""

    request_queue_size = 128

    def __init__(self, tls: ssl.SSLContext | None = None) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.host = f"127.0.0.1:{self.server_port}"
        self.url = f"{'https' if tls else 'http'}://{self.host}"
        self.statuses: list[int] = []
        self.headers = {"Location": f"{self.url}/elsewhere"}
        self.received: list[tuple[str, dict[str, str], bytes]] = []
        self.awake = threading.Event()
        self.awake.set()


class _Handler(BaseHTTPRequestHandler):
    server: Receiver

    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.received.append((self.path, dict(self.headers), body))
        self.server.awake.wait(PATIENCE)
        self.send_response_only(self.server.statuses.pop(0) if self.server.statuses else 204)
        for name, value in self.server.headers.items():
            self.send_header(name, value)
        self.end_headers()


@contextmanager
def receiving(tls: ssl.SSLContext | None = None) -> Iterator[Receiver]:
    with Receiver(tls) as receiver:
        threading.Thread(target=receiver.serve_forever, args=(0.01,)).start()
        try:
            yield receiver
        finally:
            receiver.awake.set()
            receiver.shutdown()


def certified(folder: Path, name: str = "IP:127.0.0.1") -> tuple[ssl.SSLContext, Path]:
    """A receiver's context, and the certificate of the new authority that vouches for its name."""
    new = [require("openssl"), "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"]
    authority = "-subj /CN=authority -keyout ca.key -out ca.pem -addext keyUsage=critical,keyCertSign"
    own = f"-subj /CN=receiver -keyout own.key -out own.pem -CA ca.pem -CAkey ca.key -addext subjectAltName={name}"
    for arguments in (authority, f"{own} -addext basicConstraints=CA:FALSE"):
        subprocess.run([*new, *arguments.split()], cwd=folder, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "own.pem", folder / "own.key")
    return context, folder / "ca.pem"

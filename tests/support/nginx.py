"""A throwaway nginx on loopback."""

import socket
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tests.support.machine import end, eventually, free_port, require

_BUFFERS = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


@contextmanager
def nginx(folder: Path, locations: str) -> Iterator[str]:
    """Gives its URL. It is one process, so it keeps the user who can enter the folder."""
    program, port = require("nginx", Path("/usr/sbin")), free_port()
    buffers = "".join(f"{name}_temp_path {name};" for name in _BUFFERS)
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {}"
        f"http {{ access_log off; {buffers} server {{ listen 127.0.0.1:{port}; {locations} }} }}"
    )
    process = subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"])

    def listens() -> bool:
        assert process.poll() is None
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    try:
        eventually(listens, "nginx to start")
        yield f"http://127.0.0.1:{port}"
    finally:
        end(process)

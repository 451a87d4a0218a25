"""A throwaway PgBouncer in transaction mode, on loopback."""

import os
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tests.support.machine import end, eventually, free_port, require

_CONFIGURATION = """
[databases]
* = host=127.0.0.1 port={upstream}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = trust
auth_file = users
pool_mode = transaction
default_pool_size = 3
server_round_robin = 1
"""


@contextmanager
def pgbouncer(upstream: int) -> Iterator[int]:
    """Its port. Few sessions, taken in turn, so that a client seldom gets the one that it had."""
    program, port = require("pgbouncer", Path("/usr/sbin")), free_port()
    with tempfile.TemporaryDirectory(prefix="chainplan-pgbouncer-") as name:
        folder = Path(name)
        folder.chmod(0o755)
        (folder / "users").write_text('"test" ""\n')
        (folder / "pgbouncer.ini").write_text(_CONFIGURATION.format(upstream=upstream, port=port))
        # It refuses to run as root.
        command = [program, *(["-u", "nobody"] if os.geteuid() == 0 else []), "pgbouncer.ini"]
        with (folder / "log").open("w") as log:
            process = subprocess.Popen(command, cwd=folder, stderr=log)

        def listens() -> bool:
            assert process.poll() is None, (folder / "log").read_text()
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", port)) == 0

        try:
            eventually(listens, "PgBouncer to start")
            yield port
        finally:
            # From release 1.23, SIGTERM waits for its clients.
            process.kill()
            end(process)

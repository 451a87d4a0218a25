"""The `demo` command, which `make run` runs."""

import logging
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from app.runtime.logs import log_to_stderr
from chainplan.cli.errors import FAILED, CommandError
from chainplan.cli.operating.service import DataDir, Port, prepare_database, read_settings
from chainplan.cli.solving.interrupts import stop_on_interrupt
from chainplan.cli.solving.progress import show_progress
from chainplan.cli.solving.remote import solve_on_server
from chainplan.cli.solving.request import read_options, read_request
from chainplan.cli.solving.summary import print_summary
from chainplan.cli.text import make_console, say

HOST = "127.0.0.1"
POLL_SECONDS = 0.1


def demo(
    file: Annotated[Path, Argument(metavar="FILE", help="An instance, as `solve` takes it.")],
    port: Port = 8000,
    data_dir: DataDir = None,
    time_limit: Annotated[float, Option(help="In seconds.")] = 10,
) -> None:
    """Start the service, solve an instance through it, and go on serving until Ctrl-C."""
    request = read_request([file], read_options(time_limit=time_limit))
    messages = make_console(stderr=True)
    log_to_stderr(logging.WARNING)
    with _listen(port) as listener, stop_on_interrupt() as stop, _serving(listener, data_dir) as server:
        url = f"http://{HOST}:{listener.getsockname()[1]}"
        say(messages, f"Solving {file} through {url}")
        try:
            with show_progress(messages, time_limit) as progress:
                result = solve_on_server(url, request, progress, stop)
        except CommandError:
            if stop.is_set():
                return
            raise
        print_summary(make_console(), result)
        if not stop.is_set():
            say(messages)
            say(messages, f"Serving on {url} until Ctrl-C. Open it in a browser for the console", "bold")
            logging.getLogger().setLevel(logging.INFO)
        while not stop.is_set():
            _pause_while_alive(server)


def _listen(port: int) -> socket.socket:
    """The port is ours from here on, so no request can reach another program."""
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0]
        advice = "choose another port with `make run PORT=N` or --port N"
        raise CommandError(f"cannot listen on {HOST}:{port}: {cause}; {advice}", exit_code=FAILED) from None


@contextmanager
def _serving(listener: socket.socket, data_dir: Path | None) -> Iterator[threading.Thread]:
    from chainplan.serve import create_server

    prepare_database(settings := read_settings(data_dir=data_dir))
    server = create_server(settings, *listener.getsockname())
    thread = threading.Thread(target=server.run, args=([listener],), name="server", daemon=True)
    thread.start()
    try:
        while not server.started:
            _pause_while_alive(thread)
        yield thread
    finally:
        server.should_exit = True
        thread.join()


def _pause_while_alive(server: threading.Thread) -> None:
    if not server.is_alive():
        raise CommandError("the server stopped; its log has the cause", exit_code=FAILED)
    time.sleep(POLL_SECONDS)

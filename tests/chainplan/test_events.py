import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from chainplan import ApiError, Client, ClientError, Generation, Unreachable
from tests.support.machine import free_port
from tests.support.networks import example


@contextmanager
def stand_in(reply: Callable[[BaseHTTPRequestHandler], bytes]) -> Iterator[Client]:
    """A client of a server that answers each GET with raw bytes and hangs up."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            self.wfile.write(reply(self))

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            with Client(f"http://127.0.0.1:{server.server_port}") as client:
                yield client
        finally:
            server.shutdown()


@pytest.fixture(scope="module")
def finished_job(embedded_server) -> str:
    job_id = embedded_server.api.submit(example(), {"method": "hybrid_ga", "max_generations": 5, "gap": 0})
    embedded_server.api.finished(job_id)
    return job_id


def test_events_come_typed_and_in_order_up_to_done(client, finished_job):
    events = list(client.events(finished_job))

    assert [event.id for event in events] == list(range(1, len(events) + 1))
    assert [event.data.status for event in events if event.type == "status"] == ["queued", "running", "succeeded"]
    assert isinstance(events[2].data, Generation)
    assert (events[-1].type, events[-1].data) == ("done", client.get_job(finished_job))
    assert list(client.events(finished_job, after=3)) == events[3:]
    assert list(client.events(finished_job, after=events[-1].id)) == []


@pytest.mark.parametrize("framing", [b"", b"Content-Length: 999999\r\n"], ids=["closed", "broken"])
def test_a_stream_cut_inside_an_event_resumes_with_no_gap_or_repeat(client, embedded_server, finished_job, framing):
    resumed_after = []

    def unreliable_proxy(request: BaseHTTPRequestHandler) -> bytes:
        resumed_after.append(after := request.headers["Last-Event-ID"])
        if len(resumed_after) == 2:
            return b"HTTP/1.1 502 Bad Gateway\r\n\r\n"
        stream = embedded_server.api.http.get(request.path, headers={"Last-Event-ID": after}).content
        return b"HTTP/1.1 200 OK\r\nContent-Type: text/event-stream\r\n" + framing + b"\r\n" + stream[:1000]

    with stand_in(unreliable_proxy) as proxied:
        assert list(proxied.events(finished_job)) == list(client.events(finished_job))
    assert len(resumed_after) >= 3


def test_a_server_that_stays_away_exhausts_the_patience():
    with Client(f"http://127.0.0.1:{free_port()}") as client, pytest.raises(Unreachable, match="cannot reach"):
        list(client.events("job_1", patience=0.3))


def test_an_unknown_job_is_not_waited_for(client):
    with pytest.raises(ApiError) as refusal:
        list(client.events("job_1"))

    assert refusal.value.status == 404


@pytest.mark.parametrize("status", [b"200 OK", b"404 Not Found"])
@pytest.mark.parametrize("call", [Client.get_job, lambda client, job_id: list(client.events(job_id))])
def test_another_service_at_the_url_is_recognised(status, call):
    page = b"HTTP/1.1 " + status + b"\r\nContent-Type: text/html\r\n\r\n<h1>Welcome</h1>"

    with stand_in(lambda request: page) as client, pytest.raises(ClientError, match="not one of Chainplan's"):
        call(client, "job_1")

"""Certificates, secrets, and the cause that is given for a failure."""

import socket
import threading
from contextlib import ExitStack, closing

import pytest
from pydantic import ValidationError
from standardwebhooks import Webhook

from app.main import create_app
from app.runtime.errors import SetupError
from app.settings import Settings
from app.storage.database import Database
from app.storage.migrate import upgrade
from app.webhooks import sending
from app.webhooks.signing import workspace_secret
from tests.app.webhooks.posting import SECRET, post, tried
from tests.support.api import in_process
from tests.support.machine import eventually, free_port
from tests.support.receiver import certified, receiving

NEWER = "whsec_" + "bmV3ZXIh" * 5


@pytest.fixture
def attempt(tmp_path, caplog):
    """Sends one webhook, and gives its error once the log has the same without the URL's secret."""

    def attempt(url, **changes):
        settings = Settings(**{"data_dir": tmp_path, "webhook_hosts": "127.0.0.1", "webhook_secret": SECRET} | changes)
        upgrade(settings)
        with in_process(create_app(settings)), closing(Database(settings)) as database:
            row = tried(database, post(database, f"{url}/hush?token=hush"))
            if row.error:
                eventually(lambda: f"{row.id} about job_1 to {row.receiver}, try 1: {row.error}" in caplog.text, "log")
        assert "hush" not in "".join(each.message for each in caplog.records if each.name.startswith("app."))
        return row.error

    return attempt


def test_a_company_s_own_authority_is_trusted_once_it_is_named(attempt, tmp_path):
    context, authority = certified(tmp_path)
    with receiving(context) as receiver:
        error = attempt(receiver.url)
        assert "unable to get local issuer certificate" in error and "CHAINPLAN_WEBHOOK_CA_FILE" in error
        assert receiver.received == []
        assert attempt(receiver.url, webhook_ca_file=authority) is None
        assert receiver.received


def test_a_trusted_certificate_must_still_name_the_host(attempt, tmp_path):
    context, authority = certified(tmp_path, "DNS:other.example")
    with receiving(context) as receiver:
        error = attempt(receiver.url, webhook_ca_file=authority)
    assert "not valid for '127.0.0.1'" in error and "CA_FILE" not in error and receiver.received == []


@pytest.mark.parametrize(("content", "cause"), [(None, "No such file"), ("text", "no certificate in PEM form")])
def test_an_unusable_file_of_authorities_stops_the_start(tmp_path, content, cause):
    if content:
        (tmp_path / "ca.pem").write_text(content)
    with pytest.raises(SetupError, match=f"ca.pem.*{cause}.*CHAINPLAN_WEBHOOK_CA_FILE"):
        create_app(Settings(webhook_hosts="erp.example", webhook_secret=SECRET, webhook_ca_file=tmp_path / "ca.pem"))


@pytest.mark.parametrize(
    ("status", "cause"), [(401, "401 Unauthorized"), (308, "308 Permanent Redirect, and redirects are not followed")]
)
def test_a_refusal_is_named(attempt, receiver, status, cause):
    receiver.statuses.append(status)
    assert attempt(receiver.url) == f"the receiver answered {cause}"


def test_a_closed_port_is_named(attempt):
    assert attempt(f"http://127.0.0.1:{free_port()}") == "the connection failed: Connection refused"


def test_a_name_that_does_not_resolve_is_named(attempt, monkeypatch):
    def unknown(*arguments, **options):
        raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")

    monkeypatch.setattr(socket, "getaddrinfo", unknown)
    error = attempt(f"http://localhost:{free_port()}", webhook_hosts="localhost")
    assert error == "the host's name cannot be resolved: Name or service not known"


def test_a_receiver_that_is_silent_is_named(attempt, monkeypatch):
    monkeypatch.setattr(sending, "REPLY_SECONDS", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        assert attempt(f"http://127.0.0.1:{silent.getsockname()[1]}") == "no reply within 0.1 s"


@pytest.mark.parametrize(("scheme", "cause"), [("http", "its reply was not HTTP"), ("https", "TLS failed: ")])
def test_a_receiver_that_speaks_another_protocol_is_named_and_not_quoted(attempt, scheme, cause):
    def answer():
        connection = stack.enter_context(server.accept()[0])
        connection.recv(65_536)
        connection.sendall(b"what is /hush?\r\n\r\n")

    with socket.create_server(("127.0.0.1", 0)) as server, ExitStack() as stack:
        threading.Thread(target=answer, daemon=True).start()
        assert cause in attempt(f"{scheme}://127.0.0.1:{server.getsockname()[1]}")


def test_during_a_rotation_the_old_secrets_and_the_new_both_verify(attempt, receiver):
    attempt(receiver.url, webhook_secret=f"{NEWER}, {SECRET}")
    ((_, headers, body),) = receiver.received
    for secret in (NEWER, SECRET, workspace_secret(NEWER, "default"), workspace_secret(SECRET, "default")):
        assert Webhook(secret).verify(body, headers)["type"] == "job.ended"


@pytest.mark.parametrize("secrets", [f"{SECRET},whsec_c2hvcnQ=", f"{SECRET},é", ","])
def test_each_secret_must_be_strong(secrets):
    with pytest.raises(ValidationError, match="openssl rand"):
        Settings(webhook_secret=secrets)

import asyncio
import subprocess
from contextlib import closing

import pytest
import redis
from pydantic import ValidationError

from app.jobs.queue.broker import QUEUE, TASK, create_celery
from app.runtime.redis_clients import confirm_primary, primary_client, reading_client
from app.settings import Settings
from tests.support.machine import free_port, require
from tests.support.redis_pair import RedisPair


@pytest.mark.parametrize(
    ("url", "advice"),
    [
        ("redis://host/0?socket_timeout=1&secret=1", "option 2 after the ? is not one of db,"),
        ("redis://host/0?socket_timeout=0", "socket_timeout needs a number of seconds above 0"),
        ("redis://host/0?ssl_cert_reqs=none", "ssl_cert_reqs needs rediss://"),
        ("rediss://host/0?ssl_ca_certs=/no/such.pem", "/no/such.pem, which does not exist"),
        ("redis://host/jobs", "database as a number"),
        ("redis://:a/secret@host/0", "percent-encode"),
    ],
)
def test_a_url_that_cannot_work_is_refused_at_the_start(url, advice):
    with pytest.raises(ValidationError) as refusal:
        Settings(redis_url=url)
    assert advice in str(refusal.value) and "secret" not in str(refusal.value)


def test_a_client_that_only_reads_leaves_a_demoted_primary(tmp_path):
    with RedisPair(tmp_path) as pair, closing(primary_client(pair.url)) as client:
        confirm_primary(client)
        pair.swap_roles()
        with pytest.raises(redis.ConnectionError, match="is a replica"):
            confirm_primary(client)
        with pytest.raises(redis.ConnectionError, match="is a replica"):
            client.llen(QUEUE)
        pair.move_address()
        assert client.info("server")["tcp_port"] == pair.primary.port


def test_every_client_takes_its_authority_password_and_database_from_the_options(redis_server, tmp_path):
    certificate, key, port = tmp_path / "redis.pem", tmp_path / "redis.key", free_port()
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=redis"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key]
    subprocess.run([require("openssl"), *request.split(), *names], check=True, capture_output=True)
    tls = ("tls-cert-file", str(certificate), "tls-key-file", str(key), "tls-auth-clients", "no", "tls-port", port)
    redis_server.client.config_set(*tls, "requirepass", "a&b")
    url = f"rediss://127.0.0.1:{port}?db=3&password=a%26b&ssl_cert_reqs=CERT_REQUIRED&ssl_ca_certs={certificate}"
    assert Settings(redis_url=url).redis_url == url

    async def read() -> int:
        async with reading_client(url, 0) as client:
            return await client.llen(QUEUE)

    with create_celery(url) as celery, celery.connection_for_write() as connection:
        celery.send_task(TASK, connection=connection, retry=False, ignore_result=True)
    with closing(primary_client(url)) as client:
        assert client.llen(QUEUE) == asyncio.run(read()) == 1
        assert list(client.info("keyspace")) == ["db3"]
    with (
        closing(primary_client(url.partition("&ssl_")[0])) as client,
        pytest.raises(redis.ConnectionError, match="CERT"),
    ):
        client.ping()

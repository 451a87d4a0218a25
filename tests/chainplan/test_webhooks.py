from app.settings import Settings
from chainplan import Client
from tests.app.webhooks.posting import SECRET
from tests.support.machine import eventually
from tests.support.networks import QUICK, tiny
from tests.support.receiver import receiving
from tests.support.services import Server


def test_a_webhook_is_listed_with_its_error_and_replayed(chainplan, postgres, redis_server):
    """No worker runs: a job that is stopped in the queue has ended too."""
    distributed = {"database_url": postgres.create_database(), "redis_url": redis_server.url}
    settings = Settings(**distributed, webhook_hosts="127.0.0.1", webhook_secret=SECRET)
    with receiving() as receiver, Server(settings) as server, Client(server.url) as client:
        receiver.statuses.append(410)
        job = client.stop(client.submit(tiny(), QUICK, webhook_url=receiver.url).id)
        (gone,) = eventually(lambda: list(client.webhooks.all(status="gone", created_after=job.created_at)), "the 410")

        _, row = chainplan("webhooks", "list", "--url", server.url, "--subject-id", job.id).stdout.splitlines()
        assert row.split()[:3] == [gone.id, "gone", job.id] and row.endswith("the receiver answered 410 Gone")
        assert chainplan("webhooks", "replay", gone.id, "--url", server.url).status == 0
        eventually(lambda: client.webhooks.get(gone.id).status == "delivered", "the replay")
        assert "no webhook 'msg_1'" in chainplan("webhooks", "replay", "msg_1", "--url", server.url).stderr


def test_a_workspace_is_given_the_secret_that_comes_from_the_newest(chainplan, monkeypatch):
    def printed(secrets):
        monkeypatch.setenv("CHAINPLAN_WEBHOOK_SECRET", secrets)
        return chainplan("keys", "webhook-secret").stdout

    newer = "whsec_" + "bmV3ZXIh" * 5
    assert printed(f"{newer},{SECRET}") == printed(newer) != printed(SECRET)

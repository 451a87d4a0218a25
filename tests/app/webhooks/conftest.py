import pytest

from app.webhooks import courier
from tests.app.webhooks.posting import SECRET
from tests.support.receiver import receiving


@pytest.fixture(autouse=True)
def _quick_courier(monkeypatch):
    monkeypatch.setattr(courier, "POLL_SECONDS", 0.02)


@pytest.fixture
def receiver():
    with receiving() as receiver:
        receiver.allowed = {"webhook_hosts": receiver.host, "webhook_secret": SECRET}
        yield receiver

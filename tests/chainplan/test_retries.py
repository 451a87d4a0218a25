"""The client, on a line that loses replies."""

import httpx
import pytest

from chainplan import ApiError, Client, Unreachable
from chainplan.client import connection
from tests.support.chains import order, two_plants
from tests.support.networks import QUICK, tiny


@pytest.fixture
def flaky(embedded_server, monkeypatch):
    """Makes a client whose first `losses` requests reach the server, and whose replies are then lost."""
    monkeypatch.setattr(connection, "FIRST_PAUSE", 0.01)

    def make(losses, retries, status=None):
        def lose(response):
            keys.append(response.request.headers.get("idempotency-key"))
            if len(keys) <= losses:
                if status is None:
                    raise httpx.ReadError("connection reset")
                response.status_code = status

        client, keys = Client(embedded_server.url, retries=retries), []
        client._connection.http.event_hooks["response"].append(lose)
        return client, keys

    return make


@pytest.mark.parametrize("status", [None, 502])
def test_a_retried_advance_closes_one_period(client, flaky, status):
    chain = client.chains.create(two_plants(), QUICK)
    client.chains.wait(chain.id)
    retrying, keys = flaky(losses=2, retries=2, status=status)
    with retrying:
        assert retrying.chains.advance(chain.id).closed_periods == ["1"]
        client.chains.wait(chain.id)
        assert retrying.chains.advance(chain.id).closed_periods == ["1", "2"]
    client.chains.delete(chain.id)
    assert keys[0] == keys[1] == keys[2] != keys[3]


def test_retries_end_and_spare_refusals_and_deletions(client, flaky):
    retrying, keys = flaky(losses=9, retries=2)
    with retrying, pytest.raises(Unreachable):
        retrying.create_instance(tiny(), idempotency_key="lost three times")
    assert keys == ["lost three times"] * 3
    retrying, keys = flaky(losses=1, retries=2)
    with retrying:
        with pytest.raises(Unreachable):
            retrying.delete_instance(client.create_instance(tiny()).id)
        with pytest.raises(ApiError, match="422"):
            retrying.create_instance({})
    assert len(keys) == 2


def test_every_method_that_changes_something_passes_its_key_on(flaky, tmp_path):
    client, keys = flaky(losses=0, retries=0)
    (workbook := tmp_path / "example.xlsx").write_bytes(client.download_example("schedule"))
    chains, key = client.chains, {"idempotency_key": str(tmp_path)}
    with client:
        client.upload_instance(workbook, **key)
        client.stop(client.submit(tiny(), QUICK, **key).id, **key)
        chains.wait(chain := chains.create(two_plants(), QUICK, **key).id)
        chains.what_if(chain, [order("4", 1, site="R")], **key)
        chains.advance(chain, **key)
        chains.join(chain, {"id": "C", "type": "plant"}, [{"origin": "C", "destination": "D"}], **key)
        chains.suspend(chain, "C", **key)
        chains.resume(chain, "C", **key)
        chains.replan(chain, **key)
        chains.delete(chain)
    assert [each for each in keys if each] == [str(tmp_path)] * 10

import json
from datetime import timedelta

import pytest

from tests.chainplan.running import save
from tests.support.networks import TINY_OPTIMUM, tiny


def test_a_job_is_found_again_by_its_reference(chainplan, client, embedded_server, tmp_path):
    server, reference = ["--url", embedded_server.url], ["--reference", "PO [b]7\x1b"]
    file = save(tmp_path / "tiny.json", tiny())
    assert chainplan("solve", file, "--method", "mip", "--priority", "-3", *server, *reference).status == 0

    (job,) = client.list_jobs(reference=reference[1], priority=-3, kind="network")
    _, row = chainplan("jobs", *server, *reference, "--status", "succeeded").stdout.splitlines()
    assert row.split()[:4] == [job.id, "succeeded", "network", "-3"]
    assert row.split(maxsplit=6)[5:] == [str(TINY_OPTIMUM), "PO [b]7\\x1b"]
    assert json.loads(chainplan("jobs", *server, "--instance-id", job.instance_id, "--json").stdout)["id"] == job.id
    assert list(client.list_jobs(created_after=job.created_at)) == [job]
    assert not list(client.list_instances(created_after=job.created_at.date() + timedelta(1)))


def test_a_faulty_flag_is_named(chainplan, embedded_server):
    server = ["--url", embedded_server.url]
    for arguments, message in [
        (["jobs", *server, "--created-after", "yesterday"], "--created-after: give a date"),
        (["solve", "tiny.json", *server, "--priority", "101"], "--priority: give a number of at most 100"),
        (["solve", "tiny.json", "--reference", "a"], "--reference is for a job on a server"),
    ]:
        outcome = chainplan(*arguments)
        assert outcome.status == 2 and message in outcome.stderr


def test_the_client_warns_of_a_filter_that_had_no_effect(client):
    with pytest.warns(UserWarning, match="did you mean 'reference'"):
        list(client.chains.all(refrence="a"))

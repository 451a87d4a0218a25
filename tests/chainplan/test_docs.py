"""The examples in the README and the docs, run as printed except for the server's address."""

import json
import os
import re
import subprocess
import sys

import pytest

from tests.chainplan.running import ROOT
from tests.support.machine import PATIENCE, require

ADDRESS = "http://127.0.0.1:8000"


def run_example(page: str, marker: str, interpreter: list[str], url: str) -> list[str]:
    blocks = re.findall(r"```\w+\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    [code] = [block for block in blocks if marker in block]
    assert code.count(ADDRESS) == 1
    command = [*interpreter, code.replace(ADDRESS, url)]
    environment = os.environ | {"no_proxy": "127.0.0.1"}
    return subprocess.check_output(command, cwd=ROOT, env=environment, text=True, timeout=PATIENCE).splitlines()


def test_the_curl_walk_through(embedded_server):
    require("curl")

    *events, last = run_example("README.md", "curl", ["sh", "-ec"], embedded_server.url)

    assert "event: generation" in events
    assert "event: done" in events
    result = json.loads(last)
    assert sum(row["quantity"] for row in result["plan"]["production"]) == pytest.approx(100)
    assert sum(result["breakdown"].values()) == pytest.approx(result["objective"])


def test_the_client_example(client, embedded_server):
    *generations, last = run_example("docs/cli.md", "import Client", [sys.executable, "-c"], embedded_server.url)

    assert generations
    job = next(client.list_jobs(status="succeeded"))
    assert last == f"{job.outcome} {job.objective}"

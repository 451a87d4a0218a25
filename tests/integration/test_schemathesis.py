"""Generated requests, on a stored chain and job. FUZZ_EXAMPLES=200 makes it a long run, with the boundary values."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from app.settings import Settings
from tests.compatibility.stored import load, read, releases
from tests.support.services import Server

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def test_no_reply_is_a_server_error_or_breaks_the_schema(postgres, redis_server, tmp_path):
    """No worker runs, so the jobs that are generated stay in the queue; and no webhook host is allowed."""
    settings = Settings(data_dir=tmp_path, database_url=postgres.create_database(), redis_url=redis_server.url)
    load(settings, read(releases()[-1], "database"))
    recorded = read(releases()[-1], "replies")
    job = next(job for job in recorded["replies"]["/v1/jobs"]["items"] if job["objective"])
    chain, what_if = re.search(r"/(chn_\w+)/what-if/(\w+)", " ".join(recorded["replies"])).groups()
    known = {"job_id": job["id"], "instance_id": job["instance_id"], "chain_id": chain, "what_if_id": what_if}
    examples = os.environ.get("FUZZ_EXAMPLES")

    def run(parameters, *selection):
        lines = (f'"{name}" = {json.dumps(value)}' for name, value in (parameters | {"query.wait": 0}).items())
        (tmp_path / "schemathesis.toml").write_text("\n".join(["[parameters]", *lines]))
        command = [Path(sys.executable).with_name("schemathesis"), "run", f"{server.url}/openapi.json", *selection]
        command += ["--header", f"Authorization: Bearer {recorded['key']}", "--checks", CHECKS, "--seed", "1"]
        command += ["--phases", "examples,coverage,fuzzing" if examples else "examples,fuzzing"]
        command += ["--max-examples", examples or "4", "--suppress-health-check", "all", "--request-timeout", "60"]
        # A chain's stream never ends.
        command += ["--exclude-operation-id", "follow_messages"]
        environment = os.environ | {"no_proxy": "127.0.0.1"}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        print(done.stdout, done.stderr)
        assert done.returncode == 0

    with Server(settings.model_copy(update={"max_queued_jobs": 10**6})) as server:
        paths = {f"path.{name}": value for name, value in (known | {"site": "A"}).items()}
        run(paths, "--exclude-method", "DELETE")
        run({}, *(["--exclude-operation-id", "follow_events"] if examples else ["--include-method", "DELETE"]))

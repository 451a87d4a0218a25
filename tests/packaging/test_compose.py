"""The commands of docker-compose.yml, run as plain processes."""

import os
import re
import subprocess
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import pytest
import yaml

from app.settings import Settings
from chainplan import Client
from tests.chainplan.running import CHAINPLAN, ROOT, background
from tests.compatibility import stored
from tests.support.machine import PATIENCE, end, eventually, free_port, require
from tests.support.networks import endless, example

WITH_DEFAULTS = re.sub(r"\$\{\w+:-(.*?)\}", r"\1", (ROOT / "docker-compose.yml").read_text())
SERVICES = yaml.safe_load(WITH_DEFAULTS)["services"]


def test_only_the_api_is_published_and_only_on_loopback():
    published = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}

    assert published == {"api": ["127.0.0.1:8000:8000"]}


@pytest.mark.parametrize("name", ["api", "worker", "migrate"])
def test_the_urls_lead_to_the_stacks_own_services(name):
    settings, postgres = SERVICES[name]["environment"], SERVICES["postgres"]["environment"]
    database = urlsplit(settings["CHAINPLAN_DATABASE_URL"])

    assert (database.hostname, database.path) == ("postgres", f"/{postgres['POSTGRES_DB']}")
    assert (database.username, database.password) == (postgres["POSTGRES_USER"], postgres["POSTGRES_PASSWORD"])
    assert urlsplit(settings["CHAINPLAN_REDIS_URL"]).hostname == "redis"


def test_every_setting_is_passed_on_unless_the_stack_fixes_it():
    fixed = {"database_url", "redis_url", "require_key", "data_dir", "worker_listen"}
    names = [f"CHAINPLAN_{name.upper()}" for name in Settings.model_fields if name not in fixed]
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]

    for service in ("api", "worker", "migrate"):
        passed_on = {name: value for name, value in services[service]["environment"].items() if "${CHAINPLAN" in value}
        assert passed_on == {name: f"${{{name}:-}}" for name in names}
        assert services[service]["environment"]["CHAINPLAN_REQUIRE_KEY"] == "true"


def test_the_printed_backup_and_restore_bring_the_database_back(postgres, tmp_path):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/docker.md").read_text(), re.DOTALL)
    backup, restore = (block for block in blocks if "chainplan.backup" in block)
    programs = Path(require("pg_dump", *sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True))).parent
    server = {"PATH": f"{programs}:{os.environ['PATH']}", "PGHOST": "127.0.0.1", "PGPORT": str(postgres.port)}
    settings = Settings(database_url=f"postgresql://chainplan@127.0.0.1:{postgres.port}/chainplan")

    def run(script: str) -> None:
        script = re.sub(
            r"docker compose (stop|restart|start)", ":", script.replace("docker compose exec -T postgres", "")
        )
        subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=server, check=True, timeout=PATIENCE)

    run("createuser -U test --superuser chainplan; createdb -U chainplan chainplan")
    stored.load(settings, stored.read(stored.releases()[-1], "database"))
    before = stored.dump(settings)
    run(backup)
    run("psql -U chainplan -c 'DELETE FROM job_events'")
    assert stored.dump(settings) != before
    run(restore)
    assert stored.dump(settings) == before


def test_the_stack_comes_up_and_two_workers_solve_at_once(postgres, redis_server, tmp_path):
    port = free_port()
    here = {"0.0.0.0": "127.0.0.1", "8000": port, "5432": postgres.port, "6379": redis_server.port}
    urls = {"CHAINPLAN_DATABASE_URL": postgres.create_database(), "CHAINPLAN_REDIS_URL": redis_server.url}
    folders = [CHAINPLAN.parent, *Path("/usr/lib/postgresql").glob("*/bin")]

    def localised(command: list[str]) -> list[str]:
        pattern = "|".join(map(re.escape, here))
        arguments = [re.sub(pattern, lambda match: str(here[match[0]]), word) for word in command[1:]]
        return [require(command[0], *folders), *arguments]

    def start(name: str, label: str):
        environment = os.environ | {
            key: urls.get(key, value or "") for key, value in SERVICES[name]["environment"].items()
        }
        return stack.enter_context(background(localised(SERVICES[name]["command"]), tmp_path, label, env=environment))

    def healthy(name: str) -> bool:
        form, *command = SERVICES[name]["healthcheck"]["test"]
        assert form == "CMD"
        return subprocess.run(localised(command), capture_output=True, timeout=PATIENCE).returncode == 0

    with ExitStack() as stack:
        assert [healthy("postgres"), healthy("redis"), healthy("api")] == [True, True, False]
        assert start("migrate", "migrate").process.wait(PATIENCE) == 0
        api, workers = start("api", "api"), []
        for label in ("worker-1", "worker-2"):
            here["8001"] = free_port()
            workers.append(start("worker", label))
        for worker in workers:
            worker.wait_for("ready for jobs")
        eventually(lambda: healthy("api") and healthy("worker"), "the API and a worker to be healthy")

        url = f"http://127.0.0.1:{port}"
        assert httpx.get(f"{url}/v1/jobs", trust_env=False).status_code == 401
        key = subprocess.check_output([CHAINPLAN, "keys", "create"], env=os.environ | urls, text=True)
        client = stack.enter_context(Client(url, api_key=key))
        jobs = [client.submit(example(), endless()).id for _ in workers]
        eventually(lambda: all(client.get_job(job).objective for job in jobs), "both jobs to have a plan")
        assert [client.get_job(job).status for job in jobs] == ["running", "running"]
        assert [client.wait(client.stop(job).id).status for job in jobs] == ["succeeded", "succeeded"]
        assert [end(worker.process) for worker in workers] == [0, 0]
        end(api.process)

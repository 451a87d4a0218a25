"""Records this release for the later ones to be tested against: python -m tests.compatibility.record NAME"""

import json
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from app.access.keys import create_key
from app.access.schemas import Caller
from app.main import create_app
from app.problems.registry import PROBLEMS
from app.settings import Settings
from app.storage.database import Database
from tests.compatibility import interface, stored
from tests.support.api import Api, body_of, in_process
from tests.support.chains import LiveChain, order, outage
from tests.support.networks import QUICK, monthly_plan, tiny
from tests.support.services import Server

BRIEF = {"max_generations": 2, "time_limit": 2, "alternatives": 1}


def record(folder):
    with tempfile.TemporaryDirectory() as data:
        settings = Settings(data_dir=Path(data))
        with Server(settings) as server:
            chain, what_if = _work(server.api)
        with in_process(create_app(settings)) as http, closing(Database(settings)) as database:
            _leave_unfinished(Api(http))
            secret = create_key(database, Caller(workspace="default"), "only ever valid in this fixture")[1]
            http.headers["Authorization"] = f"Bearer {secret}"
            replies = {path: body_of(http.get(path)) for path in _paths(http, chain, what_if)}
        files = {"database": stored.dump(settings), "replies": {"key": secret, "replies": replies}}
    folder.mkdir(parents=True)
    for name, content in (files | {"openapi": interface.openapi(), "names": interface.names()}).items():
        (folder / f"{name}.json").write_text(_by_line(content, 2) + "\n", encoding="utf-8")


def _work(api):
    for kind in ("schedule", "delivery"):
        api.finished(api.submit(PROBLEMS[kind].example(), BRIEF))
    api.finished(api.submit(tiny(name="Stühle, 의자"), BRIEF | {"method": "hybrid_ga"}))
    api.finished(api.submit(tiny(lanes=tiny()["lanes"][:1])))
    chain = LiveChain(api, options=QUICK, frozen_periods=1)
    chain.settled()
    chain.after("A", outage("2"))
    chain.after("R", order("3", 15))
    chain.answer("R", order("9", 1))
    chain.post("/advance")
    chain.settled()
    return chain.path, chain.post("/what-if?wait=60", {"sender": "B", "contents": [outage("3")]}, 202)["id"]


def _leave_unfinished(api):
    api.stop(api.submit())
    request = {"instance_id": api.store(tiny()), "options": QUICK, "initial_plan": monthly_plan()}
    body_of(api.http.post("/v1/jobs", json=request, headers={"Idempotency-Key": "monday"}), 202)


def _paths(http, chain, what_if):
    yield from ("/v1/jobs", "/v1/instances", "/v1/chains", chain, f"{chain}/what-if/{what_if}")
    yield from (f"{chain}/{rest}" for rest in ("messages", "agents", "agents/R", "agents/A/inbox", "revisions"))
    yield from (f"{chain}/revisions/{each['number']}" for each in http.get(f"{chain}/revisions").json()["items"])
    yield from (f"/v1/instances/{each['id']}" for each in http.get("/v1/instances").json()["items"])
    yield from (f"/v1/jobs/{each['id']}/result" for each in http.get("/v1/jobs").json()["items"] if each["outcome"])


def _by_line(value, levels):
    """JSON with a line for each member of the first levels, and for each schema."""
    if not levels or not value or not isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, list):
        return "[\n" + ",\n".join(_by_line(item, 0) for item in value) + "\n]"
    members = (f"{json.dumps(name)}: {_by_line(each, levels - (name != 'schemas'))}" for name, each in value.items())
    return "{\n" + ",\n".join(members) + "\n}"


if __name__ == "__main__":
    record(stored.RELEASES / sys.argv[1])

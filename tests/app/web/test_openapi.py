import json
import re
import subprocess
import sys

import pytest

from app.main import create_app
from app.settings import Settings
from tests.support.api import body_of
from tests.support.networks import tiny

WITH_ANOTHER_KIND = """
import json
from typing import Literal
from app.problems.fields import Document
from app.problems.registry import PROBLEMS

class Job(Document):
    minutes: int

class Rota(Document):
    kind: Literal["rota"]
    jobs: list[Job]

class RotaPlan(Document):
    order: list[int]

class RotaProblem(type(PROBLEMS["network"])):
    kind, instance_model, plan_model = "rota", Rota, RotaPlan
    def example(self):
        return {"kind": "rota", "jobs": [{"minutes": 5}]}

PROBLEMS["rota"] = RotaProblem()

from app.main import create_app
from app.settings import Settings
print(json.dumps(create_app(Settings()).openapi()))
"""


@pytest.fixture(scope="module")
def document():
    return create_app(Settings()).openapi()


def request_body(document, path):
    return document["paths"][path]["post"]["requestBody"]["content"]["application/json"]


def resolved(document, schema):
    return document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]


def test_every_schema_is_defined_and_used(document):
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(document))) == set(
        document["components"]["schemas"]
    )


def test_every_error_is_described_as_a_problem_document(document):
    replies = [
        reply
        for operations in document["paths"].values()
        for operation in operations.values()
        for status, reply in operation["responses"].items()
        if status >= "400"
    ]
    problem = {"application/problem+json": {"schema": {"$ref": "#/components/schemas/ProblemDocument"}}}
    assert replies and all(reply["content"] == problem for reply in replies)


def test_the_examples_are_accepted(api, document):
    instance_id = api.store(tiny())
    for path, status in [("/v1/instances", 201), ("/v1/jobs", 202), ("/v1/instances/{instance_id}/evaluate", 200)]:
        first, *others = request_body(document, path)["examples"].values()
        for example in (first, *others):
            body_of(api.http.post(path.format(instance_id=instance_id), json=example["value"]), status)


def test_a_new_kind_is_described_even_if_it_reuses_a_name():
    document = json.loads(subprocess.check_output([sys.executable, "-c", WITH_ANOTHER_KIND]))
    body, schemas = request_body(document, "/v1/instances"), document["components"]["schemas"]
    assert {"network", "rota"} <= set(body["examples"]) == set(body["schema"]["discriminator"]["mapping"])
    assert {"$ref": "#/components/schemas/SolvedRotaPlan"} in schemas["Result"]["properties"]["plan"]["anyOf"]
    assert "minutes" in resolved(document, schemas["Rota"]["properties"]["jobs"]["items"])["properties"]
    assert "status" in resolved(document, schemas["JobPage"]["properties"]["items"]["items"])["properties"]

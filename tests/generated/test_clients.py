"""Clients made from the OpenAPI document by the real generators, with their default options."""

import json
import shutil
import subprocess
import sys
from enum import Enum
from pathlib import Path
from typing import Annotated, Literal

import pytest
from fastapi import FastAPI
from pydantic import Field, create_model

from app.openapi.generators import suit_generators
from app.problems.registry import PROBLEMS
from tests.support.machine import require

HERE = Path(__file__).parent
TOOLS = Path(sys.prefix, "generators")
"""From `make generators`. The Python generator's own dependencies conflict with Chainplan's."""


def run(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def python_client(folder, document):
    """Gives the Python that can import it. A warning would mean that a route or a model is left out."""
    generator = Path(require("openapi-python-client", TOOLS / "bin"))
    (folder / "openapi.json").write_text(json.dumps(document))
    (folder / "unformatted.json").write_text('{"post_hooks": []}')
    options = ["--meta", "none", "--output-path", "generated", "--config", "unformatted.json", "--fail-on-warning"]
    run(folder, generator, "generate", "--path", "openapi.json", *options)
    return generator.with_name("python")


def check(server, printed):
    printed = json.loads(printed)
    assert printed["refused"] == "instance_id" and set(printed["ran"]) == set(PROBLEMS)
    for job in printed["ran"].values():
        assert job["result"] == server.api.result(job["id"])
        assert job["scored"] == pytest.approx(job["result"]["objective"]) and job["scored"] > 0


def test_a_python_client_runs_a_job_of_each_kind_and_loses_nothing_of_its_result(embedded_server, tmp_path):
    python = python_client(tmp_path, embedded_server.api.http.get("/openapi.json").json())
    program = shutil.copy(HERE / "run_jobs.py", tmp_path)
    check(embedded_server, run(tmp_path, python, program, embedded_server.url, *PROBLEMS))


def test_a_typescript_client_compiles_strictly_and_runs_a_job_of_each_kind(embedded_server, tmp_path):
    node, programs = require("node"), TOOLS / "node_modules" / ".bin"
    generator, compiler = require("openapi-typescript", programs), require("tsc", programs)
    (tmp_path / "node_modules").symlink_to(programs.parent)
    (tmp_path / "openapi.json").write_bytes(embedded_server.api.http.get("/openapi.json").content)
    (tmp_path / "given.mts").write_text(
        'import type { components } from "./api.js";\n'
        f"export const url = {json.dumps(embedded_server.url)};\n"
        'export const examples: NonNullable<components["schemas"]["JobRequest"]["instance"]>[] = '
        f"{json.dumps([problem.example() for problem in PROBLEMS.values()])};\n"
    )
    run(tmp_path, generator, "openapi.json", "--output", "api.ts")
    options = ["--strict", "--skipLibCheck", "--target", "es2022", "--module", "nodenext"]
    run(tmp_path, compiler, *options, shutil.copy(HERE / "run-jobs.mts", tmp_path))
    check(embedded_server, run(tmp_path, node, "run-jobs.mjs"))


def awkward_document():
    """With what a growing schema may bring: names that clash in several ways, and unions with and without a tag."""
    shift = create_model("Shift", __module__="app.problems.rota.schema", type=(Literal["shift"], ...), hours=(int, 8))
    other = create_model("Shift", __module__="app.problems.rota.plan", type=(Literal["other"], ...), by=(str, "Ann"))
    named_so = create_model("RotaShift", type=(Literal["day", "night"], "day"))
    span = create_model("Span", start=(int, ...))
    closed_span = create_model("ClosedSpan", start=(int, ...), end=(int, ...))
    rota = create_model(
        "Rota",
        shifts=(list[Annotated[shift | other, Field(discriminator="type")]], ...),
        usual=(named_so | None, None),
        shift_type=(Literal["early", "late"], "early"),
        shift=(dict[str, Literal["on", "off"]], {}),
        pace=(Enum("RotaPace", {"slow": "slow"}), "slow"),
        spans=(list[span | closed_span], []),
        default=(int, 3),
    )
    app = FastAPI(separate_input_output_schemas=False)

    @app.post("/rotas")
    def make(body: rota) -> rota: ...

    return app.openapi()


def test_clashing_names_and_overlapping_unions_still_make_a_whole_client(tmp_path):
    rota = {
        "shifts": [{"type": "other"}, {"type": "shift", "hours": 6}],
        "usual": {"type": "night"},
        "shift_type": "late",
        "shift": {"Ann": "on"},
        "spans": [{"start": 1}, {"start": 1, "end": 2}],
    }
    document = suit_generators(awkward_document())
    code = f"import json, generated.models as m; print(json.dumps(m.Rota.from_dict({rota}).to_dict()))"
    assert json.loads(run(tmp_path, python_client(tmp_path, document), "-c", code)) == rota
    fields = document["components"]["schemas"]["Rota"]["properties"]
    assert fields["default"] == {"type": "integer", "title": "Default", "x-default": 3, "description": "Default 3."}

"""Chainplan as a user installs it, run in a folder that has modules named like its packages."""

import json
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from chainplan import Client
from tests.chainplan.running import ROOT, background, save
from tests.support.machine import free_port, require
from tests.support.networks import QUICK, TINY_OPTIMUM, tiny
from tests.support.services import COMPILE_SECONDS

PIP = ["-m", "pip", "--disable-pip-version-check", "--no-cache-dir"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]


def run(*command, cwd: Path) -> str:
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=COMPILE_SECONDS)
    assert done.returncode == 0, done.stderr
    return done.stdout


def copy_as_docker_would(target: Path) -> Path:
    """Only what .dockerignore lets through, so this also shows that the image's context is enough."""
    target.mkdir()
    for name in [line[1:] for line in (ROOT / ".dockerignore").read_text().splitlines() if line.startswith("!")]:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, target / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, target)
    return target


def wheel(folder: Path) -> str:
    source = copy_as_docker_would(folder / "source")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, cwd=source)
    return str(next(folder.glob("*.whl")))


def git_url(folder: Path) -> str:
    git, source = require("git"), copy_as_docker_would(folder / "source")
    shutil.copy(ROOT / ".gitignore", source)
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], [*author, "commit", "--message", "Test"]):
        run(git, *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.fixture(scope="module", params=[wheel, git_url])
def programs(request, tmp_path_factory) -> Path:
    """The bin folder of a new environment, which borrows its dependencies from this one."""
    folder = tmp_path_factory.mktemp("installed")
    venv.create(folder / "venv", symlinks=True)
    [packages] = folder.glob("venv/lib/*/site-packages")
    # Python reads no .pth file in a folder that a .pth file adds, so the editable checkout stays out of reach.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python = folder / "venv" / "bin" / "python"
    run(python, *PIP, "install", "--ignore-installed", *OFFLINE, request.param(folder), cwd=folder)
    shutil.rmtree(folder / "source")
    return python.parent


@pytest.fixture
def project(tmp_path) -> Path:
    for name in ("app", "worker", "migrations"):
        (tmp_path / f"{name}.py").write_text(f"raise SystemExit('imported the user\\'s {name}.py')\n")
    return tmp_path


def test_the_installed_packages_are_not_the_checkout(programs, tmp_path):
    code = (
        "import app, chainplan, migrations, worker; print(*(m.__file__ for m in (app, chainplan, migrations, worker)))"
    )

    files = run(programs / "python", "-c", code, cwd=tmp_path).split()

    assert [Path(file).is_relative_to(programs.parent) for file in files] == [True] * 4


def test_example_and_solve(programs, project):
    run(programs / "chainplan", "example", "network", "--output", "mine.json", cwd=project)

    options = ["--method", "hybrid_ga", "--max-generations", "1", "--output", "-"]
    printed = run(programs / "chainplan", "solve", "mine.json", *options, cwd=project)

    assert json.loads(printed)["plan"]["shipments"]


def test_serve(programs, project):
    port = free_port()

    with background([programs / "chainplan", "serve", "--port", port, "--data-dir", "data"], project) as server:
        server.wait_for("running on")
        with Client(f"http://127.0.0.1:{port}") as client:
            job = client.wait(client.submit(tiny(), QUICK).id)
        ended = server.press_ctrl_c()

    assert job.objective == pytest.approx(TINY_OPTIMUM)
    assert (project / "data" / "chainplan.db").exists()
    assert ended.status == 0
    assert "Traceback" not in ended.stderr


@pytest.mark.parametrize("imports", ["import app, chainplan", "import chainplan, app"])
def test_the_client_works_in_a_program_with_its_own_app(programs, embedded_server, tmp_path, imports):
    (tmp_path / "app.py").write_text("NAME = 'mine'\n")
    save(tmp_path / "network.json", tiny())
    code = f"""{imports}, json, sys
client = chainplan.Client({embedded_server.url!r})
job = client.wait(client.submit(json.load(open("network.json")), chainplan.Options(method="mip")).id)
print(app.NAME, sys.modules["app"] is app, round(client.result(job.id).objective))
"""

    assert run(programs / "python", "-c", code, cwd=tmp_path).split() == ["mine", "True", str(TINY_OPTIMUM)]

import os
import re
import shutil
import subprocess
import tomllib

from tests.chainplan.running import ROOT
from tests.support.machine import require

OLD_PYTHON = """#!/bin/sh
[ "$1" = --version ] && echo "Python 3.9.18"
"""


def make(folder, *arguments) -> subprocess.CompletedProcess:
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, folder)
    command = [require("make"), *arguments]
    return subprocess.run(command, cwd=folder, env={"PATH": os.environ["PATH"]}, capture_output=True, text=True)


def test_an_old_python_is_refused_before_anything_is_made(tmp_path):
    python = tmp_path / "python"
    python.write_text(OLD_PYTHON)
    python.chmod(0o755)

    done = make(tmp_path, "install", f"PYTHON={python}")

    assert done.returncode != 0
    assert f"needs Python 3.11 or newer, and {python} is Python 3.9.18" in done.stderr
    assert not (tmp_path / ".venv").exists()


def test_run_installs_first_and_takes_a_port(tmp_path):
    *setup, last = make(tmp_path, "--dry-run", "run", "PORT=8123").stdout.splitlines()

    assert any("pip install" in line and "--constraint constraints.txt" in line for line in setup)
    assert last.endswith("chainplan demo examples/network.json --port 8123")


def test_every_dependency_is_pinned_by_name_and_version_alone():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needed = {
        re.match(r"[\w-]+", line)[0] for line in project["dependencies"] + project["optional-dependencies"]["dev"]
    }

    pins = [re.fullmatch(r"([\w.-]+)==[\w.]+", line) for line in (ROOT / "constraints.txt").read_text().splitlines()]

    assert all(pins)
    assert needed <= {pin[1].lower().replace("_", "-") for pin in pins}

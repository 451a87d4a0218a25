import json
import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from chainplan.cli import main
from worker import kernel_cache
from worker.link import Link
from worker.solvers import compiled

MODULE = "moves-0123456789abcdef"
AS_A_PLAIN_USER = """
import json, os, pathlib
from worker.kernel_cache import solver_environment
if os.geteuid() == 0:
    os.setuid(65534)
(folder,) = {solver_environment()["NUMBA_CACHE_DIR"] for _ in range(2)}
(kernel,) = pathlib.Path(folder).glob("*/*")
kernel.with_name("another.nbi").touch()
print(json.dumps([folder, kernel.read_text()]))
"""


@pytest.mark.parametrize("name", ["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"])
def test_the_folder_that_is_checked_is_the_solvers_own(monkeypatch, tmp_path, name):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setenv(name, str(tmp_path))
    assert kernel_cache.configured_folder() == compiled.cache_folder.__wrapped__()


@pytest.mark.parametrize("locked", [".", MODULE])
def test_a_read_only_cache_is_reported_once_and_still_read(locked):
    # Not under pytest's folder, which only its owner can enter.
    with tempfile.TemporaryDirectory() as name:
        (module := Path(name, MODULE)).mkdir()
        (module / "swap.nbi").write_text("compiled.")
        for folder in (Path(name), module):
            folder.chmod(0o555 if folder == Path(name, locked) else 0o777)
        command, environment = [sys.executable, "-c", AS_A_PLAIN_USER], os.environ | {"NUMBA_CACHE_DIR": name}
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.stderr.count(f"{Path(name, locked)} cannot be written: Permission denied") == 1, done.stderr
    stand_in, kernel = json.loads(done.stdout)
    assert kernel == "compiled." and not Path(stand_in).exists()


def test_an_unusable_cache_fails_the_compile_command_and_is_logged_for_a_solver(monkeypatch, tmp_path, caplog, capfd):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "kernels"))
    fault = f"{tmp_path}/file/kernels cannot be written: Not a directory; set NUMBA_CACHE_DIR"
    with pytest.raises(SystemExit, match="1"):
        main(["compile"])
    Link().close()
    assert fault in capfd.readouterr().err and fault in caplog.text


def test_files_that_a_power_cut_has_damaged_are_removed_and_named(tmp_path, caplog):
    (module := tmp_path / MODULE).mkdir()
    whole = pickle.dumps(list(range(1000, 1100)))
    for name, content in {"whole.nbi": whole, "empty.nbi": b"", "short.1.nbc": whole[:50], "notes": b""}.items():
        (module / name).write_bytes(content)
    assert kernel_cache.prepare(tmp_path) is None
    assert {file.name for file in module.iterdir()} == {"whole.nbi", "notes"}
    assert "empty.nbi" in caplog.text and "short.1.nbc" in caplog.text

import subprocess
import sys

from worker.solvers import compiled

UNCOMPILED = """
import sys
from numba.core.registry import CPUDispatcher
from worker.solvers import engine

engine.warm_up()
for name, module in list(sys.modules.items()):
    for kernel in vars(module).values() if name.startswith("worker.solvers") else ():
        if isinstance(kernel, CPUDispatcher) and kernel.stats.cache_path and len(kernel.signatures) != 1:
            print(kernel.__name__)
"""


def test_warming_up_leaves_no_kernel_to_compile_on_a_jobs_clock():
    finished = subprocess.run([sys.executable, "-c", UNCOMPILED], capture_output=True, text=True, check=True)
    assert finished.stdout == ""


def test_an_edit_to_an_imported_module_changes_the_cache_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(compiled, "_SOLVERS", tmp_path)
    caller, callee = tmp_path / "caller.py", tmp_path / "callee.py"
    caller.write_text("from worker.solvers.callee import step\n")
    callee.write_text("step = 1\n")
    before = compiled.fingerprint(caller)
    callee.write_text("step = 2\n")
    compiled.fingerprint.cache_clear()
    assert compiled.fingerprint(caller) != before


def test_a_kernel_file_that_has_moved_gets_another_cache_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(compiled, "_SOLVERS", tmp_path)
    before, after = tmp_path / "moves.py", tmp_path / "search" / "moves.py"
    before.write_text("step = 1\n")
    fingerprint = compiled.fingerprint(before)
    after.parent.mkdir()
    before.rename(after)
    assert compiled.fingerprint(after) != fingerprint


def test_installations_of_the_same_source_share_a_cache_folder(tmp_path, monkeypatch):
    fingerprints = set()
    for installation in (tmp_path / "one", tmp_path / "other"):
        monkeypatch.setattr(compiled, "_SOLVERS", installation)
        installation.mkdir()
        (installation / "moves.py").write_text("step = 1\n")
        fingerprints.add(compiled.fingerprint(installation / "moves.py"))
    assert len(fingerprints) == 1

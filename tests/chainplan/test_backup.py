import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from app.main import create_app
from app.settings import Settings
from app.storage.migrate import upgrade
from tests.compatibility import stored
from tests.support.api import Api, body_of, in_process
from tests.support.machine import require

RELEASE = stored.releases()[-1]
KEY = {"Authorization": f"Bearer {stored.read(RELEASE, 'replies')['key']}"}
WRITER = """
import sqlite3, sys
connection = sqlite3.connect(sys.argv[1], isolation_level=None)
connection.execute("UPDATE instances SET name = 'after the backup'")
connection.execute("DELETE FROM job_events")
print(flush=True)
input()
"""


def filled(settings):
    stored.load(settings, stored.read(RELEASE, "database"))
    upgrade(settings)
    return settings


def rows(settings):
    return {table: sorted(map(repr, found)) for table, found in stored.dump(settings).items()}


@contextmanager
def writer(file):
    """Another process that has changed the database and holds it open, until it is killed."""
    with subprocess.Popen([sys.executable, "-c", WRITER, file], stdin=-1, stdout=-1) as process:
        assert process.stdout.readline()
        yield
        process.kill()


@pytest.fixture
def settings(chainplan, monkeypatch, tmp_path):
    """Of an SQLite database, of which there is a `backup`."""
    monkeypatch.setenv("CHAINPLAN_DATA_DIR", str(tmp_path / "data"))
    settings = filled(Settings())
    assert chainplan("backup", "backup").status == 0
    return settings


def test_a_backup_of_a_running_service_restores_every_row(chainplan, monkeypatch, request, empty_database, tmp_path):
    def use(settings):
        monkeypatch.setenv("CHAINPLAN_DATA_DIR", str(settings.data_dir))
        monkeypatch.setenv("CHAINPLAN_DATABASE_URL", settings.database_url or "")

    url = empty_database.database_url and request.getfixturevalue("postgres").create_database()
    if url:
        programs = Path(require("pg_dump", *sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True))).parent
        monkeypatch.setenv("PATH", str(programs), prepend=os.pathsep)
    use(filled(empty_database))
    with in_process(create_app(empty_database), headers=KEY) as http:
        before, expected = Api(http).submit(), rows(empty_database)
        assert chainplan("backup", "--", "-a 'backup'?").status == 0
        after = Api(http).submit()
    assert Path("-a 'backup'?").stat().st_mode & 0o777 == 0o600
    if url:
        assert "has tables" in chainplan("restore", "--", "-a 'backup'?").stderr

    use(elsewhere := Settings(data_dir=tmp_path / "elsewhere", database_url=url))
    Path("half").write_bytes(Path("-a 'backup'?").read_bytes()[:-2000])
    assert chainplan("restore", "half").status == 1
    assert chainplan("restore", "--", "-a 'backup'?").status == 0
    assert rows(elsewhere) == expected
    with in_process(create_app(elsewhere), headers=KEY) as http:
        jobs = {Api(http).stop(Api(http).submit())["id"], before}
        assert jobs <= {job["id"] for job in body_of(http.get("/v1/jobs"))["items"]}
        assert http.get(f"/v1/jobs/{after}").status_code == 404


@pytest.mark.parametrize("file_lost", [False, True])
def test_the_log_of_a_killed_server_is_set_aside_with_its_database(chainplan, settings, tmp_path, file_lost):
    file, expected = settings.data_dir / "chainplan.db", rows(settings)
    with writer(file):
        if file_lost:
            file.unlink()
        refused = chainplan("restore", "backup")
        assert refused.status == 1 and "in use" in refused.stderr

    by_hand = shutil.copytree(settings.data_dir, tmp_path / "by hand")
    shutil.copy("backup", by_hand / "chainplan.db")
    with closing(sqlite3.connect(by_hand / "chainplan.db")) as connection:
        try:
            is_spoilt = connection.execute("PRAGMA integrity_check").fetchone() != ("ok",)
        except sqlite3.DatabaseError:
            is_spoilt = True
    assert is_spoilt

    restored = chainplan("restore", "backup")
    assert restored.status == 0 and rows(settings) == expected
    (kept,) = settings.data_dir.glob("replaced-*")
    assert str(kept) in restored.stderr and (kept / "chainplan.db-wal").exists()
    assert file_lost or "after the backup" in rows(Settings(data_dir=kept))["instances"][0]


def test_a_file_that_is_no_sound_backup_changes_nothing(chainplan, settings):
    whole, expected = Path("backup").read_bytes(), rows(settings)
    with closing(sqlite3.connect("foreign")) as connection:
        connection.execute("CREATE TABLE recipes (name)")
    Path("damaged").write_bytes(whole[:20_000] + bytes(30_000) + whole[50_000:])
    Path("empty").touch()
    causes = {"foreign": "of Chainplan's", "damaged": "malformed", "empty": "not a backup", "none": "No such file"}
    for name, cause in causes.items():
        run = chainplan("restore", name)
        assert run.status == 1 and name in run.stderr and cause in run.stderr
    assert [path.name for path in settings.data_dir.iterdir()] == ["chainplan.db"] and rows(settings) == expected


def test_a_backup_replaces_a_file_only_when_told_and_never_the_database(chainplan, settings):
    Path("notes").write_text("mine")
    assert "--replace" in chainplan("backup", "notes").stderr and Path("notes").read_text() == "mine"
    assert chainplan("backup", "notes", "--replace").status == 0 and Path("notes").stat().st_size > 10_000
    causes = {"data/chainplan.db": "itself", "data/chainplan.db-wal": "itself", "data": "plain file", "a/b": "No such"}
    for name, cause in causes.items():
        run = chainplan("backup", name, "--replace")
        assert run.status == 1 and cause in run.stderr

import subprocess
import sys
from contextlib import closing

import pytest
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import inspect, text

from app.runtime.errors import SetupError
from app.settings import Settings
from app.storage.database import Database
from app.storage.migrate import alembic_config, exclusive_connection, is_current, upgrade
from app.storage.tables import Table
from tests.support.machine import free_port
from tests.support.services import environment


def test_migrations_give_the_schema_of_the_models(empty_database):
    upgrade(empty_database)
    with exclusive_connection(empty_database) as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, Table.metadata) == []
        command.check(alembic_config(connection))
        for table in Table.metadata.sorted_tables:
            key = inspect(connection).get_pk_constraint(table.name)["constrained_columns"]
            assert key == [column.name for column in table.primary_key]


def test_several_processes_can_migrate_at_once(empty_database):
    code = (
        "from app.storage.migrate import upgrade; from app.settings import Settings; "
        "print(flush=True); input(); upgrade(Settings())"
    )
    options = {"env": environment(empty_database), "stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    processes = [subprocess.Popen([sys.executable, "-c", code], **options) for _ in range(3)]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        process.stdin.write(b"\n")
    for process in processes:
        process.communicate(timeout=60)
    assert [process.returncode for process in processes] == [0, 0, 0]
    with closing(Database(empty_database)) as database:
        assert is_current(database)


def test_a_database_of_a_later_release_is_refused(empty_database):
    upgrade(empty_database)
    with exclusive_connection(empty_database) as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(SetupError, match="revision 9999"):
        upgrade(empty_database)


def test_a_database_that_does_not_answer_is_named_without_its_password():
    with pytest.raises(SetupError, match="CHAINPLAN_DATABASE_URL") as caught:
        upgrade(Settings(database_url=f"postgresql://user:secret@127.0.0.1:{free_port()}/plans"))
    assert "plans" in str(caught.value) and "secret" not in str(caught.value)


def test_a_data_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(SetupError, match=r"file/data.*CHAINPLAN_DATA_DIR"):
        upgrade(Settings(data_dir=tmp_path / "file" / "data"))

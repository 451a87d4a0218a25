"""A database as plain rows, which load into SQLite and PostgreSQL alike at the revision that they were saved at."""

import json
from datetime import UTC, datetime
from pathlib import Path

from alembic import command
from sqlalchemy import JSON, DateTime, LargeBinary, MetaData, null, select

from app.storage.migrate import alembic_config, exclusive_connection

RELEASES = Path(__file__).with_name("releases")


def read(release, name):
    return json.loads((RELEASES / release / f"{name}.json").read_text(encoding="utf-8"))


def releases():
    return sorted(folder.name for folder in RELEASES.iterdir())


def dump(settings):
    with exclusive_connection(settings) as connection:
        return {
            table.name: [{name: _plain(value) for name, value in row.items()} for row in rows]
            for table in _tables(connection)
            for rows in [connection.execute(select(table)).mappings()]
        }


def load(settings, tables):
    with exclusive_connection(settings) as connection:
        command.upgrade(alembic_config(connection), tables["alembic_version"][0]["version_num"])
        for table in _tables(connection):
            for row in tables[table.name] if table.name != "alembic_version" else ():
                connection.execute(table.insert().values({name: _typed(table.c[name], row[name]) for name in row}))


def _tables(connection):
    (metadata := MetaData()).reflect(connection)
    return metadata.sorted_tables


def _plain(value):
    if isinstance(value, datetime):
        return value.replace(tzinfo=UTC).isoformat()
    return value.decode() if isinstance(value, bytes) else value


def _typed(column, value):
    if value is None:
        return null() if column.nullable or not isinstance(column.type, JSON) else None
    if isinstance(column.type, DateTime):
        return datetime.fromisoformat(value)
    return value.encode() if isinstance(column.type, LargeBinary) else value

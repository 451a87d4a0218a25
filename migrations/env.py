"""Run by Alembic: from `app.migrate`, which gives a connection, or from Alembic's own command line."""

from contextlib import nullcontext

from alembic import context

from app.jobs.models import JobRow
from app.migrate import exclusive_connection
from app.settings import Settings

given = context.config.attributes.get("connection")
with nullcontext(given) if given else exclusive_connection(Settings()) as connection:
    context.configure(connection=connection, target_metadata=JobRow.metadata, render_as_batch=True)
    context.run_migrations()

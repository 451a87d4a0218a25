"""Run by Alembic: from `app.storage.migrate`, which gives a connection, or from Alembic's own command line."""

from contextlib import nullcontext
from typing import Any, Literal

from alembic import context

from app.access.models import KeyRow
from app.chains.state.models import ChainRow
from app.jobs.queue.tallies import TallyRow
from app.settings import Settings
from app.storage.migrate import exclusive_connection
from app.storage.tables import UtcTime
from app.webhooks.models import WebhookRow

(METADATA,) = {row.metadata for row in (KeyRow, ChainRow, TallyRow, WebhookRow)}
"""Importing these rows declares every table."""


def render_item(kind: str, item: Any, autogenerate: Any) -> str | Literal[False]:
    """Migrations import nothing of the app, which moves on without them."""
    return "sa.DateTime(timezone=True)" if isinstance(item, UtcTime) else False


given = context.config.attributes.get("connection")
with nullcontext(given) if given else exclusive_connection(Settings()) as connection:
    context.configure(connection=connection, target_metadata=METADATA, render_as_batch=True, render_item=render_item)
    context.run_migrations()

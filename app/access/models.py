"""The table of API keys."""

from datetime import datetime

from sqlalchemy import Text
from sqlalchemy.orm import Mapped, mapped_column

from app.storage.tables import Table, UtcTime

ID_PREFIX = "key"


class KeyRow(Table):
    """A revoked key keeps its row, so that revoking the last one does not open the service to everybody."""

    __tablename__ = "keys"

    id: Mapped[str] = mapped_column(Text, primary_key=True)
    digest: Mapped[str] = mapped_column(Text, unique=True)
    name: Mapped[str | None] = mapped_column(Text)
    workspace: Mapped[str] = mapped_column(Text)
    site: Mapped[str | None] = mapped_column(Text)
    chain_id: Mapped[str | None] = mapped_column(Text)
    created_at: Mapped[datetime] = mapped_column(UtcTime)
    revoked_at: Mapped[datetime | None] = mapped_column(UtcTime)

"""Workspaces. A session that has one reads only its rows, and gives it to the rows that it adds."""

from typing import Any

from sqlalchemy import Text, event
from sqlalchemy.orm import Mapped, ORMExecuteState, Session, mapped_column, with_loader_criteria

DEFAULT_WORKSPACE = "default"
"""Holds whatever is made while the service has no keys."""


class Owned:
    """For instances, jobs, chains and webhooks. Every other row is reached through one of them."""

    workspace: Mapped[str] = mapped_column(Text, server_default=DEFAULT_WORKSPACE, default=DEFAULT_WORKSPACE)


class WorkspaceSession(Session):
    def __init__(self, bind: Any, workspace: str | None, **options: Any) -> None:
        super().__init__(bind, **options)
        self.workspace = workspace


@event.listens_for(WorkspaceSession, "do_orm_execute")
def _see_only_its_own(state: ORMExecuteState) -> None:
    workspace = state.session.workspace  # type: ignore[attr-defined]
    if workspace is not None and not (state.is_insert or state.is_column_load):
        # Table by table, since SQLAlchemy may pass over criteria that are given for the mixin.
        tables = Owned.__subclasses__()
        criteria = (with_loader_criteria(each, each.workspace == workspace, include_aliases=True) for each in tables)
        state.statement = state.statement.options(*criteria)


@event.listens_for(WorkspaceSession, "transient_to_pending")
def _own_what_it_adds(session: WorkspaceSession, row: object) -> None:
    if isinstance(row, Owned):
        row.workspace = session.workspace or DEFAULT_WORKSPACE

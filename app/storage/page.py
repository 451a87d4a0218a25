"""The form of every list in a reply."""

from typing import Generic, TypeVar

from pydantic import BaseModel, Field

from app.problems.faults import Fault

Item = TypeVar("Item")


class Page(BaseModel, Generic[Item]):
    items: list[Item]
    next_cursor: str | None = Field(description="Pass it as `cursor` for the next page. Null on the last page.")
    warnings: list[Fault] = Field(
        default_factory=list,
        exclude_if=lambda warnings: not warnings,
        description="The parameters of the query that had no effect. Left out if there are none.",
    )

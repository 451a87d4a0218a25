"""Replies about instances."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field

from app.problems.faults import Fault
from app.storage.page import Page


class InstanceSummary(BaseModel):
    id: str = Field(examples=["ins_06631c2f5b8a10c41d7e9a0b3f6d2e58"])
    kind: str = Field(examples=["network"])
    name: str | None
    size_bytes: int = Field(description="Of the document, as compact JSON.")
    created_at: datetime


class Instance(InstanceSummary):
    warnings: list[Fault] = Field(description="What is allowed but probably not meant.")


class InstanceDetail(Instance):
    instance: dict[str, Any] = Field(description="The document, as it was given.")


class InstancePage(Page[InstanceSummary]):
    pass

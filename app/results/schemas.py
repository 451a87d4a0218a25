"""Replies that give a part of a result."""

from typing import Any

from pydantic import BaseModel, Field

from app.problems.results import Summary
from app.storage.page import Page


class ResultSummary(Summary):
    """A result without its plan and alternatives."""

    plan_bytes: int | None = Field(description="The size of the plan as JSON. Null if there is no plan.")


class PlanTable(BaseModel):
    name: str = Field(examples=["shipments"])
    rows: int
    fields: list[str] = Field(description="Those that a row may have.")
    filters: list[str] = Field(description="Those that the table takes.", examples=[["site", "product", "period"]])


class PlanTablePage(Page[PlanTable]):
    pass


class RowPage(Page[dict[str, Any]]):
    total: int = Field(description="The rows that match, on all pages.")

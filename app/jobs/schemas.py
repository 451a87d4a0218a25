"""Replies and events about jobs."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from app.problems.options import Options
from app.problems.results import Generation, Outcome
from app.storage.page import Page

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
UNFINISHED: tuple[Status, ...] = ("queued", "running")


class Job(BaseModel):
    """Also the data of the `done` event."""

    id: str = Field(examples=["job_06631c2f5b9e42a7f01c8d35b6e4907a"])
    status: Status
    kind: str = Field(examples=["network"])
    instance_id: str | None = Field(description="Null once the instance has been deleted.")
    reference: str | None = Field(None, description="The caller's own, as it was given.")
    priority: int = Field(0, description="Of a workspace's queued jobs, the highest starts first.")
    options: Options
    progress: Generation | None = Field(description="The latest generation.")
    outcome: Outcome | None = Field(description="Of the result so far; null while there is none.")
    objective: float | None = Field(description="Of the best plan saved so far.")
    error: str | None = Field(description="Why the job failed.")
    attempt: int = Field(description="How many times a worker has taken the job.")
    stop_requested: bool
    created_at: datetime
    started_at: datetime | None = Field(description="Of the first attempt.")
    finished_at: datetime | None

    @property
    def finished(self) -> bool:
        return self.status not in UNFINISHED


class JobPage(Page[Job]):
    pass


class StatusChange(BaseModel):
    """The data of a `status` event."""

    status: Status
    attempt: int

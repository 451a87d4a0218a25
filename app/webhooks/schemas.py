"""Webhooks as their history shows them."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from app.storage.page import Page

WebhookStatus = Literal["pending", "delivered", "failed", "gone"]


class WebhookAttempt(BaseModel):
    started_at: datetime
    seconds: float
    status_code: int | None = Field(description="Null if no reply came.")
    error: str | None = Field(description="Null if it was delivered.")


class Webhook(BaseModel):
    id: str = Field(description="The `webhook-id` header of every attempt, a replay's too.")
    type: str = Field(examples=["job.ended", "chain.revised"])
    subject_id: str = Field(description="The job or the chain that it tells of.")
    url: str
    status: WebhookStatus = Field(description="`gone` if the receiver answered 410 about this job or chain.")
    error: str | None = Field(description="Why it has not been delivered.")
    attempt_count: int
    created_at: datetime
    next_attempt_at: datetime | None = Field(description="Null unless it is `pending`.")
    finished_at: datetime | None


class WebhookDetail(Webhook):
    payload: dict[str, Any]
    attempts: list[WebhookAttempt] = Field(description="The latest 50, the oldest first.")


class WebhookPage(Page[Webhook]):
    pass

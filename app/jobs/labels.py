"""What a caller says of a job beside the work itself."""

from typing import Annotated

from pydantic import Field

from app.problems.fields import Document, Integer

TOP_PRIORITY = 100

Reference = Annotated[str, Field(min_length=1, max_length=255, pattern=r"^[^\x00]*$")]
Priority = Annotated[Integer, Field(ge=-TOP_PRIORITY, le=TOP_PRIORITY)]


class Labels(Document):
    """A chain passes its own on to each of its jobs."""

    reference: Reference | None = Field(None, description="Your own, to find it by. It need not be unique.")
    priority: Priority | None = Field(None, description="0 by default. In a workspace, the highest starts first.")

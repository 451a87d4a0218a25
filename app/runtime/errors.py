"""Why a request is refused, or the service cannot start."""

from pydantic import BaseModel, Field

from app.problems.faults import Fault


class ProblemDocument(BaseModel):
    """An error, as RFC 9457 lays it out."""

    type: str = "about:blank"
    title: str = Field(examples=["Unprocessable Content"])
    status: int = Field(examples=[422])
    detail: str = Field(examples=["demand[17].site: no site 'DC-7'; did you mean 'DC7'?"])
    faults: list[Fault] = Field(default_factory=list, description="In a 422: every fault found, up to 100.")


class Refusal(Exception):
    status: int


class Malformed(Refusal):
    status = 400


class Unauthorised(Refusal):
    status = 401


class Forbidden(Refusal):
    status = 403


class NotFound(Refusal):
    status = 404


class Conflict(Refusal):
    status = 409


class TooLarge(Refusal):
    status = 413


class UnsupportedMedia(Refusal):
    status = 415


class TooMany(Refusal):
    status = 429


class Unavailable(Refusal):
    status = 503


class SetupError(RuntimeError):
    """The service cannot start as it is configured. The message says what to change."""

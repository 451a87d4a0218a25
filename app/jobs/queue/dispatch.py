"""What the service needs of whatever gets its jobs run."""

from typing import Protocol


class Dispatcher(Protocol):
    def start(self) -> None: ...

    def stop(self) -> None:
        """Returns once running jobs have been handed back."""

    def announce(self, job_id: str) -> None:
        """A job is queued. Must neither block nor fail: the job is safe in the database."""

    def obstacle(self) -> str | None:
        """Why jobs cannot be taken at present, if so."""

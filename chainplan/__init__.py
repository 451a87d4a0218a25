"""Chainplan's Python client and command line."""

from chainplan.namesakes import our_app_package

with our_app_package():
    from app.jobs.schemas import Job, StatusChange
    from app.problems.options import Options
    from app.problems.results import Generation, Result
    from chainplan.client.client import Client
    from chainplan.client.errors import ApiError, ClientError, Unreachable
    from chainplan.client.events import Event

__all__ = [
    "ApiError",
    "Client",
    "ClientError",
    "Event",
    "Generation",
    "Job",
    "Options",
    "Result",
    "StatusChange",
    "Unreachable",
]

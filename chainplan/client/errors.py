"""What a request can raise."""

import httpx
from pydantic import ValidationError

from app.runtime.errors import ProblemDocument


class ClientError(Exception):
    """Any failure of a request."""


class Unreachable(ClientError):
    """No reply came, or only a part of one."""

    def __init__(self, url: httpx.URL, cause: object) -> None:
        super().__init__(f"cannot reach {url.copy_with(userinfo=b'')}: {cause}")


class UnexpectedReply(ClientError):
    def __init__(self, response: httpx.Response) -> None:
        url = response.url.copy_with(userinfo=b"")
        super().__init__(f"the reply from {url} is not one of Chainplan's; check the URL")


class ApiError(ClientError):
    """The server refused. A 422 has `faults`, each with its place, value and message."""

    def __init__(self, problem: ProblemDocument) -> None:
        self.problem = problem
        self.status = problem.status
        self.detail = problem.detail
        self.faults = problem.faults
        reasons = "; ".join(f"{fault.place}: {fault.message}" for fault in problem.faults)
        super().__init__(f"{problem.status} {problem.title}: {reasons or problem.detail}")


def raise_for_problem(response: httpx.Response) -> None:
    if response.is_success:
        return
    try:
        problem = ProblemDocument.model_validate_json(response.read())
    except ValidationError:
        source = response.url.copy_with(userinfo=b"")
        advice = f"it points to {response.headers['location']}" if response.has_redirect_location else "check the URL"
        detail = f"the reply from {source} is not one of Chainplan's; {advice}"
        problem = ProblemDocument(title=response.reason_phrase, status=response.status_code, detail=detail)
    raise ApiError(problem)

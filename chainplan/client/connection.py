"""Requests and their replies."""

import random
import time
import uuid
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from typing import Any, TypeVar
from urllib.parse import quote

import httpx
from pydantic import BaseModel, ValidationError
from pydantic_core import to_json

from app.storage.page import Page
from chainplan.client.errors import ClientError, UnexpectedReply, Unreachable, raise_for_problem

Reply = TypeVar("Reply", bound=BaseModel)
Json = Mapping[str, Any]
Time = date | str
"""A `datetime` too. Without a zone it is in UTC."""

HOLD_SECONDS = 25.0
"""Below the idle timeout of common proxies."""

FIRST_PAUSE, LONGEST_PAUSE = 0.5, 30.0

_TRANSIENT = {429, 502, 503, 504}
_LOOPBACK = {"127.0.0.1", "localhost", "::1"}


class Connection:
    def __init__(self, url: str, timeout: float, headers: Mapping[str, str], retries: int = 0) -> None:
        base = _base_url(url)
        self._timeout, self._retries = timeout, retries
        # HTTP_PROXY must not divert a request that is meant for this machine.
        is_local = base.scheme == "http" and base.host in _LOOPBACK
        self.http = httpx.Client(base_url=base, timeout=timeout, headers=headers, trust_env=not is_local)

    def call(self, model: type[Reply], method: str, path: str, **request: Any) -> Reply:
        response = self.send(method, path, **request)
        try:
            return model.model_validate_json(response.content)
        except ValidationError as error:
            raise UnexpectedReply(response) from error

    def items(self, model: type[Page[Any]], path: str, **query: Any) -> Iterator[Any]:
        while True:
            page = self.call(model, "GET", path, query=query)
            for fault in page.warnings if "cursor" not in query else ():
                warnings.warn(f"GET {path}: {fault.place}: {fault.message}", stacklevel=2)
            yield from page.items
            if page.next_cursor is None:
                return
            query["cursor"] = page.next_cursor

    def send(
        self,
        method: str,
        path: str,
        *,
        body: Json | None = None,
        files: list[tuple[str, bytes]] | None = None,
        query: Json | None = None,
        idempotency_key: str | None = None,
    ) -> httpx.Response:
        # A repeated DELETE would report a 404 for what it has itself deleted.
        retries = 0 if method == "DELETE" else self._retries
        if retries and method == "POST" and idempotency_key is None:
            idempotency_key = str(uuid.uuid4())
        headers = {"Content-Type": None if files else "application/json", "Idempotency-Key": idempotency_key}
        request = self.http.build_request(
            method,
            path,
            # httpx's own encoder would refuse a NaN without saying where it is; the server names the place.
            content=None if body is None else to_json(body),
            files=[("files", file) for file in files] if files else None,
            params=given(query or {}),
            headers=given(headers),
            timeout=self._timeout + (query or {}).get("wait", 0),
        )
        try:
            response = self._persist(request, retries)
        except httpx.RequestError as error:
            raise Unreachable(self.http.base_url, error) from error
        raise_for_problem(response)
        return response

    def _persist(self, request: httpx.Request, retries: int) -> httpx.Response:
        pause = FIRST_PAUSE
        for _ in range(retries):
            asked = ""
            with suppress(httpx.TransportError):
                if (response := self.http.send(request)).status_code not in _TRANSIENT:
                    return response
                asked = response.headers.get("retry-after", "")
            time.sleep(min(LONGEST_PAUSE, float(asked) if asked.isdecimal() else pause * random.uniform(0.5, 1)))
            pause = min(LONGEST_PAUSE, 2 * pause)
        return self.http.send(request)


def path_of(*steps: str | int) -> str:
    return "/".join(["/v1", *(quote(str(step), safe="") for step in steps)])


def given(fields: Json) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def source_of(instance: Json | str) -> dict[str, Any]:
    return {"instance_id" if isinstance(instance, str) else "instance": instance}


def _base_url(url: str) -> httpx.URL:
    try:
        base = httpx.URL(url)
        if base.scheme in ("http", "https") and base.host and (base.port or 0) < 2**16:
            return base
    except httpx.InvalidURL:
        pass
    raise ClientError(f"'{url}' is not a server's URL; give one such as http://127.0.0.1:8000")

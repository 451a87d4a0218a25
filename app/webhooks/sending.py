"""One attempt to deliver a webhook."""

import asyncio
import os
import socket
import ssl
import time
from datetime import UTC
from email.utils import parsedate_to_datetime
from http.cookiejar import CookieJar, DefaultCookiePolicy

import httpx

from app.runtime.errors import SetupError
from app.settings import Settings
from app.storage.tables import utc_now
from app.webhooks.models import WebhookRow
from app.webhooks.schemas import WebhookAttempt
from app.webhooks.signing import signed_headers

REPLY_SECONDS = 10

_UNKNOWN_ISSUER = {2, 18, 19, 20, 21}
"""OpenSSL's codes for a chain that leads to no trusted authority."""


def create_client(settings: Settings) -> httpx.AsyncClient:
    """No proxy from the environment and no redirect may take a request to a host that is not allowed."""
    trust = httpx.create_ssl_context(trust_env=False)
    if path := settings.webhook_ca_file:
        try:
            trust.load_verify_locations(path)
        except OSError as error:
            cause = "it holds no certificate in PEM form" if isinstance(error, ssl.SSLError) else error.strerror
            raise SetupError(f"cannot use {path}: {cause}; check CHAINPLAN_WEBHOOK_CA_FILE") from None
    return httpx.AsyncClient(
        verify=trust,
        timeout=None,
        trust_env=False,
        follow_redirects=False,
        cookies=CookieJar(DefaultCookiePolicy(allowed_domains=[])),
        limits=httpx.Limits(max_connections=None, max_keepalive_connections=0),
    )


async def send(http: httpx.AsyncClient, secrets: list[str], row: WebhookRow) -> tuple[WebhookAttempt, float]:
    """Also gives the seconds of a `Retry-After`, or 0. The reply's body is never read."""
    headers = signed_headers(secrets, row.workspace, row.id, row.payload)
    started_at, started, status, retry_after = utc_now(), time.monotonic(), None, 0.0
    try:
        async with (
            asyncio.timeout(REPLY_SECONDS),
            http.stream("POST", row.url, content=row.payload, headers=headers) as reply,
        ):
            status, retry_after = reply.status_code, seconds_asked(reply.headers.get("retry-after", ""))
            error = None if reply.is_success else _refusal(reply, retry_after)
    except (httpx.HTTPError, httpx.InvalidURL, OSError, UnicodeError) as failure:
        error = _cause(failure)
    seconds = round(time.monotonic() - started, 3)
    return WebhookAttempt(started_at=started_at, seconds=seconds, status_code=status, error=error), retry_after


def seconds_asked(retry_after: str) -> float:
    if retry_after.isdecimal():
        return float(retry_after)
    try:
        date = parsedate_to_datetime(retry_after)
        return max(0.0, (date.replace(tzinfo=date.tzinfo or UTC) - utc_now()).total_seconds())
    except (ValueError, OverflowError):
        return 0.0


def _refusal(reply: httpx.Response, retry_after: float) -> str:
    words = f"the receiver answered {reply.status_code} {httpx.codes.get_reason_phrase(reply.status_code)}".strip()
    if reply.has_redirect_location:
        return f"{words}, and redirects are not followed"
    return f"{words}, with Retry-After {retry_after:.0f} s" if retry_after else words


def _cause(failure: BaseException) -> str:
    """In our own words and the system's. A library's may quote the URL or the reply, and either may hold a secret."""
    if isinstance(failure, TimeoutError):
        return f"no reply within {REPLY_SECONDS} s"
    error: BaseException | None = failure
    while error is not None:
        match error:
            case ssl.SSLCertVerificationError():
                advice = "; an operator can add its authority in CHAINPLAN_WEBHOOK_CA_FILE"
                refused = f"the receiver's certificate was refused: {error.verify_message.rstrip('.')}"
                return refused + (advice if error.verify_code in _UNKNOWN_ISSUER else "")
            case ssl.SSLError() if reason := getattr(error, "reason", None):
                return f"TLS failed: {reason.lower().replace('_', ' ')}"
            case socket.gaierror():
                return f"the host's name cannot be resolved: {error.strerror}"
            case OSError() if error.errno and not isinstance(error, ssl.SSLError):
                return f"the connection failed: {os.strerror(error.errno)}"
        error = error.exceptions[0] if isinstance(error, ExceptionGroup) else error.__cause__ or error.__context__
    if isinstance(failure, httpx.TransportError):
        return "the receiver closed the connection, or its reply was not HTTP"
    return f"the request cannot be sent: {type(failure).__name__}"

"""Where webhooks may go."""

from typing import Any

import httpx

from app.settings import Settings

LONGEST_URL = 2000


def refusal(url: Any, settings: Settings) -> str | None:
    """Read by the same parser that will send to it, so that the two cannot disagree about its host."""
    try:
        target = httpx.URL(url) if isinstance(url, str) and len(url) <= LONGEST_URL else None
        host, port = (target.raw_host.decode(), target.port) if target else ("", None)
    except (httpx.InvalidURL, ValueError):
        target = None
    if not target or target.scheme not in ("http", "https") or not host or not 0 < (port or 1) < 2**16:
        return f"give an http or https URL of up to {LONGEST_URL} characters"
    if target.userinfo:
        return "remove the user name and password; check the signature instead"
    if not is_allowed(receiver := receiver_of(url), settings):
        return f"webhooks may not go to {receiver}; an operator can allow it in CHAINPLAN_WEBHOOK_HOSTS"
    return None


def receiver_of(url: str) -> str:
    target = httpx.URL(url)
    host, port = target.raw_host.decode(), target.port or (443 if target.scheme == "https" else 80)
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def is_allowed(receiver: str, settings: Settings) -> bool:
    return bool({receiver, receiver.rpartition(":")[0]} & settings.allowed_webhook_hosts)

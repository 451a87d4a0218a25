"""Letting a request in: by its key or, while there are no keys, because it comes from this machine."""

from contextlib import suppress
from functools import partial
from ipaddress import ip_address
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from app.access.keys import HOW_TO_MAKE_ONE, SECRET_PREFIX, callers_by_digest, digest_of, has_keys
from app.access.schemas import Caller
from app.runtime.errors import Forbidden, Unauthorised
from app.runtime.outage import OUTAGES
from app.storage.database import Database
from app.storage.lookups import Lookup
from app.storage.workspaces import DEFAULT_WORKSPACE

PARTNER_ROUTES = {"send_message", "read_inbox", "read_caller"}

_NO_KEYS = "this key is not known: the service's database has no keys; was the key made with other settings?"
_BEARER = HTTPBearer(auto_error=False, scheme_name="key", description="From `chainplan keys create`.")
Credentials = Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)]


class Gate:
    def __init__(self, database: Database) -> None:
        self._callers = Lookup(partial(callers_by_digest, database))
        self._has_keys = Lookup(lambda asked: dict.fromkeys(asked, has_keys(database)))
        self._locked = database.settings.require_key

    async def is_locked(self) -> bool:
        """Once it is, it stays so."""
        self._locked = self._locked or bool(await self._has_keys.get("any"))
        return self._locked

    async def caller_with(self, secret: str) -> Caller | None:
        return await self._callers.get(digest_of(secret))


def is_loopback(host: str) -> bool:
    try:
        address = ip_address(host)
    except ValueError:
        return host == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


async def _admit(request: Request, credentials: Credentials) -> None:
    request.state.caller = await _identify(request, credentials)
    request.state.secret = credentials.credentials if credentials else ""


async def admitted(request: Request) -> Caller:
    """Depending on `_admit` would make FastAPI solve its dependencies again at each use."""
    return request.state.caller


async def _identify(request: Request, credentials: Credentials) -> Caller:
    gate: Gate = request.app.state.gate
    if credentials and (caller := await gate.caller_with(credentials.credentials)):
        _check_partner(caller, request)
        return caller
    locked = await gate.is_locked()
    # A service without keys passes over other tokens, which a proxy in front of it may use for a sign-in of its own.
    if credentials and (locked or credentials.credentials.startswith(SECRET_PREFIX)):
        raise Unauthorised("this key is not known, or has been revoked" if locked else _NO_KEYS)
    if locked or request.headers.get("authorization", "").startswith(SECRET_PREFIX):
        raise Unauthorised(f"send a key as `Authorization: Bearer ...`; an operator can {HOW_TO_MAKE_ONE}")
    if stranger := _stranger(request):
        raise stranger
    return Caller(workspace=DEFAULT_WORKSPACE)


async def _admit_without_key(request: Request) -> None:
    """For the routes that show nothing of any workspace. They must answer while the database is down."""
    with suppress(*OUTAGES):
        if (stranger := _stranger(request)) and not await request.app.state.gate.is_locked():
            raise stranger


def _stranger(request: Request) -> Forbidden | None:
    """Any web page can send requests to loopback, and can even reach it under the page's own host name."""
    host, origin = request.headers.get("host", ""), request.headers.get("origin")
    try:
        name = "" if "@" in host else urlsplit(f"//{host}").hostname or ""
    except ValueError:
        name = ""
    if request.client and not is_loopback(request.client.host):
        refused = "from this machine"
    elif not is_loopback(name):
        refused = "whose Host is localhost or a loopback address"
    elif origin is not None and origin.lower() not in (f"http://{host.lower()}", f"https://{host.lower()}"):
        refused = "from its own pages, not from another Origin"
    else:
        return None
    return Forbidden(f"with no keys, the service answers only requests {refused}; {HOW_TO_MAKE_ONE}")


def _check_partner(caller: Caller, request: Request) -> None:
    if caller.site is None:
        return
    if request.scope["route"].name not in PARTNER_ROUTES:
        raise Forbidden("a partner's key can only send its site's messages and read its inbox")
    if caller.chain_id not in (None, request.path_params.get("chain_id", caller.chain_id)):
        raise Forbidden("this key is for another chain")
    check_site(caller, request.path_params.get("site", caller.site))


def check_site(caller: Caller, site: str) -> None:
    if caller.site not in (None, site):
        raise Forbidden("this key is for another site")


KEYED, OPEN = Depends(_admit), Depends(_admit_without_key)
Admitted = Annotated[Caller, Depends(admitted)]

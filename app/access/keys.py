"""Making, finding and revoking keys."""

import hashlib
import re
import secrets

from sqlalchemy import bindparam, select

from app.access.models import ID_PREFIX, KeyRow
from app.access.schemas import Caller
from app.problems.quoting import printable, quoted
from app.runtime.errors import Malformed, NotFound
from app.runtime.ids import new_id
from app.storage.database import Database
from app.storage.tables import utc_now

SECRET_PREFIX = "cpk_"
HOW_TO_MAKE_ONE = "make one with `chainplan keys create`"

_BY_DIGEST = select(KeyRow.digest, KeyRow.id, KeyRow.workspace, KeyRow.site, KeyRow.chain_id).where(
    KeyRow.digest.in_(bindparam("digests", expanding=True)), KeyRow.revoked_at.is_(None)
)


def digest_of(secret: str) -> str:
    """A key is 256 random bits, so a slow hash would add nothing."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def create_key(database: Database, caller: Caller, name: str | None = None) -> tuple[KeyRow, str]:
    """Also gives the secret, which is not stored."""
    if not re.fullmatch(r"\w[\w.-]{0,63}", caller.workspace):
        raise Malformed("name a workspace with up to 64 letters, digits, dots, hyphens and underscores")
    if caller.site == "" or (caller.chain_id is not None and caller.site is None):
        raise Malformed("a partner's key needs its site")
    secret = SECRET_PREFIX + secrets.token_hex(32)
    key = KeyRow(
        id=new_id(ID_PREFIX),
        digest=digest_of(secret),
        name=name and printable(name),
        workspace=caller.workspace,
        site=caller.site and printable(caller.site),
        chain_id=caller.chain_id,
        created_at=utc_now(),
    )
    with database.within(caller.workspace).write() as session:
        session.add(key)
    return key, secret


def list_keys(database: Database) -> list[KeyRow]:
    with database.read() as session:
        return list(session.scalars(select(KeyRow).order_by(KeyRow.id)))


def revoke_key(database: Database, id_or_secret: str) -> KeyRow:
    named = (KeyRow.id == printable(id_or_secret)) | (KeyRow.digest == digest_of(id_or_secret))
    with database.write() as session:
        if (key := session.scalar(select(KeyRow).where(named))) is None:
            shown = "with this secret" if id_or_secret.startswith(SECRET_PREFIX) else quoted(id_or_secret)
            raise NotFound(f"no key {shown}; `chainplan keys list` shows their ids")
        key.revoked_at = key.revoked_at or utc_now()
    return key


def has_keys(database: Database) -> bool:
    with database.read() as session:
        return session.scalar(select(KeyRow.id).limit(1)) is not None


def callers_by_digest(database: Database, digests: list[str]) -> dict[str, Caller]:
    return {
        key.digest: Caller(key_id=key.id, workspace=key.workspace, site=key.site, chain_id=key.chain_id)
        for key in database.rows(_BY_DIGEST, digests=digests)
    }

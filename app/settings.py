"""Settings, from CHAINPLAN_* variables."""

import base64
import os
import re
from contextlib import suppress
from pathlib import Path

from pydantic import Field, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.runtime.limits import Limits
from app.runtime.logs import LogFormat
from app.runtime.redis_url import check_redis_url

SHORTEST_SECRET = 24
_HOST = re.compile(r"([A-Za-z0-9_.-]+|\[[0-9A-Fa-f:.]+\])(:\d{1,5})?")


def _user_data_dir() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share") / "chainplan"


def _listed(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _port_is_readable(url: str) -> bool:
    address = re.split("[/?]", url.partition("://")[2].rpartition("@")[2])[0]
    return re.fullmatch(r"(\[.*\]|[^:]*)(:\d{1,5})?", address) is not None


class Settings(BaseSettings, Limits):
    model_config = SettingsConfigDict(env_prefix="CHAINPLAN_", env_ignore_empty=True, hide_input_in_errors=True)

    data_dir: Path = Field(default_factory=_user_data_dir, description="Holds the SQLite file.")
    database_url: str | None = Field(None, repr=False, description="Without it, SQLite in `data_dir`.")
    redis_url: str | None = Field(None, repr=False, description="With it, jobs go to Celery workers.")
    database_timeout_seconds: float = Field(
        10, ge=1, le=86_400, description="How long PostgreSQL may be silent before it counts as down."
    )
    worker_listen: str | None = Field(None, description="The `host:port` of a worker's health checks and metrics.")
    concurrency: int = Field(1, ge=1, description="How many jobs a worker or an embedded server solves at once.")
    lease_seconds: float = Field(15, ge=1, description="How long a runner may be silent before it loses its job.")
    event_history: int = Field(100_000, ge=10, description="How many of a job's latest events are never thinned.")
    retention_days: float | None = Field(
        None, gt=0, le=36_500, description="Finished jobs older than this are deleted."
    )
    instance_retention_days: float | None = Field(
        None, gt=0, le=36_500, description="Stored instances that nothing has used for this long are deleted."
    )
    idempotency_days: float = Field(30, gt=0, le=36_500, description="How long an `Idempotency-Key` is remembered.")
    require_key: bool = Field(False, description="Refuse requests without a key, even before the first key is made.")
    path_prefix: str = Field("", description="The path under which a proxy publishes the service.")
    keep_alive_seconds: int = Field(75, ge=1, le=86_400, description="How long an idle connection stays open.")
    webhook_hosts: str = Field("", description="Where webhooks may go: `host` or `host:port`, with commas between.")
    webhook_secret: str | None = Field(
        None,
        repr=False,
        validate_default=True,
        description="Signs webhooks. Several have commas between, newest first.",
    )
    webhook_ca_file: Path | None = Field(None, description="PEM certificates of further authorities for receivers.")
    webhook_history_days: float = Field(30, gt=0, le=36_500, description="How long a finished webhook is kept.")
    log_format: LogFormat = "json"

    @property
    def allowed_webhook_hosts(self) -> set[str]:
        return set(_listed(self.webhook_hosts.lower()))

    @property
    def webhook_secrets(self) -> list[str]:
        return _listed(self.webhook_secret or "")

    @property
    def sweep_seconds(self) -> float:
        return self.lease_seconds / 5

    @field_validator("data_dir")
    @classmethod
    def _absolute(cls, path: Path) -> Path:
        return path.expanduser().absolute()

    @field_validator("database_url")
    @classmethod
    def _supported_database(cls, url: str | None) -> str | None:
        if url is None:
            return None
        scheme, _, rest = url.partition("://")
        if scheme in ("postgres", "postgresql", "postgresql+psycopg") and _port_is_readable(url):
            return f"postgresql+psycopg://{rest}"
        if scheme == "sqlite" and rest.startswith("/") and rest not in ("/", "/:memory:"):
            return url
        raise ValueError("give postgresql://user:password@host:port/database or sqlite:///path/to/file")

    @field_validator("redis_url")
    @classmethod
    def _supported_redis(cls, url: str | None) -> str | None:
        if url is None:
            return None
        if url.startswith(("redis://", "rediss://")) and _port_is_readable(url):
            check_redis_url(url)
            return url
        raise ValueError("give redis://host:port/database, or rediss:// for TLS")

    @field_validator("worker_listen")
    @classmethod
    def _host_and_port(cls, address: str | None) -> str | None:
        if address is None or ((found := _HOST.fullmatch(address)) and found[2] and 0 < int(found[2][1:]) < 65_536):
            return address
        raise ValueError("give host:port, such as 127.0.0.1:8001")

    @field_validator("path_prefix")
    @classmethod
    def _plain_path(cls, path: str) -> str:
        path = path.removesuffix("/")
        if not re.fullmatch(r"(/[A-Za-z0-9_~-][A-Za-z0-9_.~-]*)*", path):
            raise ValueError("give a path such as /plans, of letters, digits, dots, hyphens and underscores")
        if path in ("/v1", "/console", "/docs", "/healthz", "/readyz", "/metrics", "/openapi.json"):
            raise ValueError("the service has this path itself; choose another")
        return path

    @field_validator("webhook_hosts")
    @classmethod
    def _plain_hosts(cls, hosts: str) -> str:
        if all(_HOST.fullmatch(host) for host in _listed(hosts)):
            return hosts
        raise ValueError("give hosts such as erp.example.com or 127.0.0.1:9000, with commas between and no wildcards")

    @field_validator("webhook_secret")
    @classmethod
    def _strong_secret(cls, secret: str | None, info: ValidationInfo) -> str | None:
        if secret is None and not info.data.get("webhook_hosts"):
            return None
        with suppress(ValueError):
            keys = [base64.b64decode(each.removeprefix("whsec_"), validate=True) for each in _listed(secret or "")]
            if min(map(len, keys), default=0) >= SHORTEST_SECRET:
                return secret
        raise ValueError("webhooks need a secret; make one with: echo whsec_$(openssl rand -base64 32)")

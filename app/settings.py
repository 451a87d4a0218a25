"""Settings, from CHAINPLAN_* variables."""

import os
import re
from pathlib import Path

from pydantic import Field, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict


def _user_data_dir() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share") / "chainplan"


def _port_is_readable(url: str) -> bool:
    address = re.split("[/?]", url.partition("://")[2].rpartition("@")[2])[0]
    return re.fullmatch(r"(\[.*\]|[^:]*)(:\d{1,5})?", address) is not None


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="CHAINPLAN_", env_ignore_empty=True, hide_input_in_errors=True)

    data_dir: Path = Field(default_factory=_user_data_dir, description="Holds the SQLite file.")
    database_url: str | None = Field(None, repr=False, description="Without it, SQLite in `data_dir`.")
    redis_url: str | None = Field(None, repr=False, description="With it, jobs go to Celery workers.")
    concurrency: int = Field(1, ge=1, description="How many jobs a worker or an embedded server solves at once.")
    lease_seconds: float = Field(15, ge=1, description="How long a runner may be silent before it loses its job.")
    event_history: int = Field(100_000, ge=10, description="How many of a job's latest events are never thinned.")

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
        if url is None or (url.startswith(("redis://", "rediss://")) and _port_is_readable(url)):
            return url
        raise ValueError("give redis://host:port/database, or rediss:// for TLS")

"""Logging for the long-running commands: a JSON object on each line, or plain text."""

import json
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any, Literal

LogFormat = Literal["json", "text"]

_about: ContextVar[dict[str, Any]] = ContextVar("about")
_TEXT = "%(asctime)s %(levelname)s %(name)s: %(message)s"
_KEY = re.compile(r"cpk(?:_|%5[Ff])\w{16,}")
_JOB = re.compile(r"\bjob_[0-9a-f]{32}\b")


@contextmanager
def about(**ids: Any) -> Iterator[None]:
    """Add these fields to whatever is logged meanwhile in this thread or task."""
    token = _about.set(_about.get({}) | ids)
    try:
        yield
    finally:
        _about.reset(token)


class TextFormatter(logging.Formatter):
    """Hides a key that a caller has put where it does not belong."""

    def format(self, record: logging.LogRecord) -> str:
        return _KEY.sub("cpk_...", self.line(record))

    def line(self, record: logging.LogRecord) -> str:
        return super().format(record)


class JsonFormatter(TextFormatter):
    def line(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
        entry = {"time": time, "level": record.levelname, "logger": record.name, "message": record.getMessage()}
        if job := _JOB.search(entry["message"]):
            entry["job_id"] = job[0]
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry | _about.get({}) | getattr(record, "fields", {}))


def log_to_stderr(level: int = logging.INFO, format: LogFormat = "text") -> None:
    """Does nothing if the program has set up logging already."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter() if format == "json" else TextFormatter(_TEXT))
    logging.basicConfig(level=level, handlers=[handler])
    logging.captureWarnings(True)
    for chatty in ("alembic", "celery.app.trace", "celery.worker.strategy", "httpx"):
        logging.getLogger(chatty).setLevel(logging.WARNING)


def format_in_use() -> LogFormat:
    return "json" if any(isinstance(each.formatter, JsonFormatter) for each in logging.root.handlers) else "text"

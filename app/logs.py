"""Logging for the long-running commands."""

import logging


def log_to_stderr(level: int = logging.INFO) -> None:
    """Does nothing if the program has set up logging already."""
    logging.basicConfig(level=level, format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    for chatty in ("alembic", "celery.app.trace", "celery.worker.strategy", "httpx"):
        logging.getLogger(chatty).setLevel(logging.WARNING)

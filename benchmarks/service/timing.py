"""Times of replies."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np


def timed(action: Callable[[], Any]) -> float:
    started = time.monotonic()
    action()
    return time.monotonic() - started


def spread(seconds: list[float]) -> str:
    """The median, the 99th percentile and the most."""
    return " / ".join(f"{1000 * value:,.0f}" for value in np.percentile(seconds, [50, 99, 100], method="higher"))

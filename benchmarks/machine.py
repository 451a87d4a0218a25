"""The hardware and the versions that a figure was measured on."""

import os
import platform
import re
import subprocess
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path


@cache
def describe_machine() -> str:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    hardware = f"{_processor()}, {os.cpu_count()} logical cores, {memory:.0f} GB, {platform.system()}"
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "highspy"))
    return f"{hardware}; Python {platform.python_version()}, {libraries}; Chainplan {version('chainplan')}{_commit()}"


def _processor() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor() or platform.machine()


def _commit() -> str:
    with suppress(OSError, subprocess.CalledProcessError):
        command = ["git", "rev-parse", "--short", "HEAD"]
        found = subprocess.check_output(command, cwd=Path(__file__).parent, text=True, stderr=subprocess.DEVNULL)
        return f" at {found.strip()}"
    return ""

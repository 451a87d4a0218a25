"""Checking the folder of compiled kernels before a solver process needs it, and without loading Numba."""

import atexit
import logging
import os
import pickle
import shutil
import tempfile
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

log = logging.getLogger(__name__)

_KERNEL_FILES = "*.nb[ic]"
_choosing = threading.Lock()


def configured_folder() -> Path:
    user_cache = os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    # Path.expanduser raises for a user without a home.
    default = Path(os.path.expanduser(user_cache), "chainplan", "kernels")  # noqa: PTH111
    return Path(os.environ.get("NUMBA_CACHE_DIR") or default)


def prepare(folder: Path) -> str | None:
    """Creates it and removes damaged kernels. Returns why it cannot be used, if it cannot.

    Numba must be able to write each module's folder, even to read from it. Root may have made some of them.
    """
    if str(folder).startswith("~"):
        return f"the kernel cache {folder} is in no known home; set NUMBA_CACHE_DIR to a full path"
    place = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for place in (folder, *_module_folders(folder)):
            with tempfile.TemporaryFile(dir=place, buffering=0) as probe:
                probe.write(b"\0")
            for file in place.glob(_KERNEL_FILES):
                if not _is_whole(file):
                    file.unlink(missing_ok=True)
                    log.warning("removed %s from the kernel cache: it was cut short or could not be read", file)
    except OSError as error:
        return f"the kernel cache {place} cannot be written: {error.strerror}; set NUMBA_CACHE_DIR to a writable folder"
    return None


def solver_environment() -> dict[str, str]:
    with _choosing:
        return os.environ | {"NUMBA_CACHE_DIR": str(_usable(configured_folder()))}


@cache
def _usable(folder: Path) -> Path:
    """Or else a stand-in that this process's solvers share, with links to the kernels that can be read."""
    if (fault := prepare(folder)) is None:
        return folder
    log.warning("%s. Until then, the kernels that it lacks are compiled again at every start", fault)
    stand_in = Path(tempfile.mkdtemp(prefix="chainplan-kernels-"))
    atexit.register(shutil.rmtree, stand_in, ignore_errors=True)
    with suppress(OSError):
        for module in _module_folders(folder):
            (stand_in / module.name).mkdir()
            for file in module.glob(_KERNEL_FILES):
                if _is_whole(file):
                    (stand_in / module.name / file.name).symlink_to(file.absolute())
    return stand_in


def _module_folders(folder: Path) -> list[Path]:
    return [each for each in folder.glob("*-" + "[0-9a-f]" * 16) if each.is_dir()]


def _is_whole(file: Path) -> bool:
    """A power cut can leave a file empty or short, and Numba would then fail at every start."""
    try:
        with file.open("rb") as pickled:
            pickled.seek(-1, os.SEEK_END)
            return pickled.read() == pickle.STOP
    except OSError:
        return False

"""Numba compilation, with a disk cache that cannot go stale.

Numba's own cache notices edits to a kernel's file, but not to the kernels it calls in other files. Here a module's
cache folder is named for its source and for that of every solver module it imports.
"""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import types
from numba.core.caching import UserWideCacheLocator
from numba.core.types.misc import unliteral

Function = TypeVar("Function", bound=Callable[..., Any])

_SOLVERS = Path(__file__).parent
_IMPORT = re.compile(rb"^from worker\.solvers\.([\w.]+) import", re.MULTILINE)


@cache
def fingerprint(source: Path) -> str:
    text = source.read_bytes()
    imported = (_SOLVERS.joinpath(*name.decode().split(".")).with_suffix(".py") for name in _IMPORT.findall(text))
    # A cached kernel imports its module by name, so a file that has moved must not find what it left before.
    digest = hashlib.sha256(text + f"{os.path.relpath(source, _SOLVERS)} {numba.__version__}".encode())
    for module in imported:
        if module.exists():
            digest.update(fingerprint(module).encode())
    return digest.hexdigest()[:16]


@cache
def cache_folder() -> Path:
    """NUMBA_CACHE_DIR, or the user's cache; if that cannot be written, a private folder for this process."""
    try:
        user_cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser()
        folder = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache / "chainplan" / "kernels")
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return Path(tempfile.mkdtemp(prefix="chainplan-kernels-"))
    return folder


class ContentLocator(UserWideCacheLocator):
    def __init__(self, py_func: Callable[..., Any], py_file: str) -> None:
        super().__init__(py_func, py_file)
        self._source = Path(py_file)

    def get_cache_path(self) -> str:
        return str(cache_folder() / f"{self._source.stem}-{fingerprint(self._source)}")

    def get_source_stamp(self) -> str:
        return fingerprint(self._source)


numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{ContentLocator.__name__}"

# Kernels work on arrays that their callers allocate. Without Numba's runtime they count no references, which
# otherwise costs more than the arithmetic whenever a tuple of arrays is passed on.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It cannot allocate arrays."""
    return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))


def routine(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return cast(Function, _compiled_once(numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)))


def inlined(function: Function) -> Function:
    """Compile a routine so small that a call would cost more than its body."""
    return cast(Function, _compiled_once(numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)))


def _compiled_once(dispatcher: Any) -> Any:
    """Pass every integer as int64. Numba would compile a routine anew for each width and each constant argument."""
    resolve = dispatcher.get_call_template

    def widened(arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        plain = [unliteral(argument) for argument in arguments]
        return resolve(tuple(types.int64 if isinstance(each, types.Integer) else each for each in plain), keywords)

    dispatcher.get_call_template = widened
    return dispatcher

"""Lets a program with an `app` module of its own import the client, whose reply models are in our `app` package."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import ModuleType


@contextmanager
def our_app_package() -> Iterator[None]:
    """Inside, `app` is Chainplan's. Afterwards it is whatever it was before."""
    ours = PathFinder.find_spec("app", [str(Path(__file__).parent.parent)])
    found = sys.modules["app"].__spec__ if "app" in sys.modules else find_spec("app")
    if ours is None or ours.loader is None or (found is not None and found.origin == ours.origin):
        yield
        return
    theirs = _unload_app()
    try:
        sys.modules["app"] = module_from_spec(ours)
        ours.loader.exec_module(sys.modules["app"])
        yield
    finally:
        _unload_app()
        sys.modules.update(theirs)


def _unload_app() -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] == "app"}

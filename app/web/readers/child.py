"""A reader process: calls what it is sent, until its connection ends."""

import os
import resource
import sys
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from app.problems.faults import InvalidInput
from app.problems.garbage import collect_rarely, collector_paused
from app.runtime.errors import Refusal
from app.runtime.limits import MEGABYTE
from app.runtime.outage import OUTAGES
from app.storage.database import database_down
from app.web.readers.pool import out_of_memory

_BELOW_THE_API = 5


def main(descriptor: int, megabytes: int) -> None:
    collect_rarely()
    os.nice(_BELOW_THE_API)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with suppress(ValueError):  # A lower limit is in force already.
        resource.setrlimit(resource.RLIMIT_DATA, (megabytes * MEGABYTE,) * 2)
    connection = Connection(descriptor)
    with suppress(EOFError, OSError):
        while True:
            connection.send(_answer(connection.recv(), megabytes))


def _answer(call: Any, megabytes: int) -> tuple[Any, BaseException | None]:
    function, args, kwargs = call
    try:
        with collector_paused():
            return function(*args, **kwargs), None
    except (Refusal, InvalidInput) as error:
        return None, error.with_traceback(None)
    except OUTAGES:
        return None, database_down()
    except MemoryError:
        pass
    except Exception:
        return None, RuntimeError(f"in a reader process: {traceback.format_exc()}")
    return None, out_of_memory(megabytes)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

"""python -m benchmarks"""

import os
import sys

from benchmarks.arguments import parse
from benchmarks.commands import COMMANDS


def main(words: list[str]) -> None:
    arguments = parse(words)
    try:
        print(COMMANDS[arguments.command](arguments))
    except (FileNotFoundError, FileExistsError) as error:
        raise SystemExit(f"{error.filename}: {error.strerror}") from None
    except KeyboardInterrupt:
        raise SystemExit("Interrupted. Finished runs are kept: give the same command to resume.") from None


if __name__ == "__main__":
    # The solver processes inherit these.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    main(sys.argv[1:])

"""Square from-to matrices of times, in which null means "not allowed" and the diagonal is ignored."""

from collections.abc import Iterator

import numpy as np

from app.problems.faults import Fault
from app.problems.fields import LARGEST, Number

Matrix = list[list[Number | None]]


def matrix_faults(place: str, matrix: Matrix, size: int, each: str) -> Iterator[Fault]:
    """`each` says what a row or a column stands for."""
    if len(matrix) != size:
        yield Fault(place=place, value=len(matrix), message=f"there are {len(matrix)} rows; give {size}, {each}")
        return
    for number, row in enumerate(matrix):
        if not isinstance(row, list):
            continue
        if len(row) != size:
            message = f"there are {len(row)} entries; give {size}, {each}"
            yield Fault(place=f"{place}[{number}]", value=len(row), message=message)
            continue
        times = np.array(row, dtype=float)
        for column in np.flatnonzero((times < 0) | (times > LARGEST)).tolist():
            if column != number:
                message = f"give a number from 0 to {LARGEST:g}, or null if it is not allowed"
                yield Fault(place=f"{place}[{number}][{column}]", value=row[column], message=message)

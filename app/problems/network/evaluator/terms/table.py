"""The fields of a table with period overrides."""

from collections.abc import Callable, Sequence
from math import nan
from operator import attrgetter
from typing import Any

import numpy as np

from app.problems.network.evaluator.sparse import Floats, Sparse, Term
from app.problems.network.evaluator.terms.index import Index
from app.problems.network.schema import Overridable


def numbers(given: list[Any], default: float) -> Floats:
    if given.count(None) == len(given):
        return np.full(len(given), default, np.float64)
    return np.array([default if value is None else value for value in given], np.float64)


class Table:
    def __init__(self, index: Index, rows: Sequence[Overridable], key: Callable[[Any], int]) -> None:
        self.rows = rows
        self.horizon = index.horizon
        self.keys = np.fromiter(map(key, rows), np.int64)
        self.periods = np.array([-1 if row.period is None else index.periods.number[row.period] for row in rows], int)

    def term(self, field: str, default: float, codes: dict[str, int] | None = None) -> Term:
        given = list(map(attrgetter(field), self.rows))
        values = numbers(list(map(codes.get, given)) if codes else given, nan)
        base = ~np.isnan(values) & (self.periods < 0)
        override = ~np.isnan(values) & (self.periods >= 0)
        return Term(
            Sparse.total(self.keys[base], values[base]),
            Sparse.total(self.keys[override] * self.horizon + self.periods[override], values[override]),
            self.horizon,
            default,
        )

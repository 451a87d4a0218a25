"""From a stored plan to its tables by column. Only a batch of rows exists as dictionaries at any time."""

import itertools
import json
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from pydantic_core import to_json

from app.problems.columns import Block, Coded, Column, Columns
from app.problems.garbage import collector_paused

BATCH_BYTES = 2**20
_TABLE = re.compile(rb'[{,]"(\w+)":\[')
_BYTES_PER_NAME, _BYTES_PER_BYTE_OF_JSON = 100, 10


class OpenPlan(NamedTuple):
    tables: dict[str, Columns]
    codes: dict[str, int]
    """Of each text, in whichever column it stands."""
    weight: int
    """About the bytes that it takes."""


@collector_paused()
def open_plan(text: bytes) -> OpenPlan:
    """`text` is an object of lists, with no spaces between its values."""
    reader, tables = _Reader(text), {}
    while name := reader.next_table():
        tables[name] = Columns(*reader.blocks())
    reader.names += reader.codes
    weight = reader.weight + sum(sys.getsizeof(name) + _BYTES_PER_NAME for name in reader.names)
    return OpenPlan(tables, dict(reader.codes), weight)


class _Reader:
    def __init__(self, text: bytes) -> None:
        self._text, self._at = text, 0
        self.codes: dict[str, int] = defaultdict(itertools.count().__next__)
        self.names: list[str] = []
        self.weight = 0

    def next_table(self) -> str | None:
        if not (found := _TABLE.match(self._text, self._at)):
            return None
        self._at = found.end()
        return found[1].decode()

    def blocks(self) -> Iterator[Block]:
        positions = itertools.count(1)
        for rows in self._batches():
            if rows and not isinstance(rows[0], dict):
                rows = [{"position": next(positions), "id": value} for value in rows]
            for fields, group in itertools.groupby(rows, tuple):
                alike = list(group)
                yield {field: self._column(list(map(itemgetter(field), alike))) for field in fields}

    def _batches(self) -> Iterator[list[Any]]:
        size = BATCH_BYTES
        while True:
            cut = self._text.find(b"},{", self._at + size) + 1 or len(self._text)
            batch = f"[{self._text[self._at : cut].decode()}]"
            try:
                rows, end = json.JSONDecoder().raw_decode(batch)
            except json.JSONDecodeError:
                # The cut fell inside a row or a text.
                if cut == len(self._text):
                    raise
                size *= 2
                continue
            yield rows
            if end < len(batch):
                self._at += len(batch[1:end].encode())
                return
            self._at, size = cut + 1, BATCH_BYTES

    def _column(self, values: list[Any]) -> Column:
        types = set(map(type, values))
        if types == {str}:
            codes = np.fromiter(map(self.codes.__getitem__, values), np.int32, len(values))
            self.weight += codes.nbytes
            return Coded(self.names, codes)
        column = np.fromiter(values, np.float64 if types == {float} else object, len(values))
        self.weight += column.nbytes if types == {float} else _BYTES_PER_BYTE_OF_JSON * len(to_json(values))
        return column

"""Tables held by column. A million rows take a tenth of the memory that dictionaries would, and encode faster."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic_core import to_json

Name = TypeVar("Name")
Row = dict[str, Any]

BATCH_ROWS = 8192
"""Taken at a time, which bounds both the memory and how long other threads wait for the interpreter."""


@dataclass(frozen=True, eq=False)
class Coded(Generic[Name]):
    """A column whose values repeat, as their places in a list."""

    names: Sequence[Name]
    codes: NDArray[np.integer]

    @classmethod
    def repeating(cls, name: Name, count: int) -> "Coded[Name]":
        return cls([name], np.zeros(count, dtype=np.int8))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, row: int) -> Name:
        return self.names[self.codes[row]]

    def take(self, rows: NDArray[np.integer]) -> "Coded[Name]":
        return Coded(self.names, self.codes[rows])

    def used(self) -> list[int]:
        return np.flatnonzero(np.bincount(self.codes)).tolist()

    def numbered(self, numbers: Mapping[Name, int]) -> NDArray[np.int64]:
        """By another numbering, and -1 where that has none."""
        return np.array([numbers.get(name, -1) for name in self.names], dtype=np.int64)[self.codes]

    def tolist(self) -> list[Name]:
        return list(map(self.names.__getitem__, self.codes.tolist()))


Column = Coded[Any] | NDArray[Any]
Block = Mapping[str, Column]
"""Rows that have the same fields."""


class Columns:
    """Blocks of rows, one after the other."""

    def __init__(self, *blocks: Block) -> None:
        self.blocks = blocks

    def __len__(self) -> int:
        return sum(map(length, self.blocks))

    def __iter__(self) -> Iterator[Row]:
        for block in self.blocks:
            for batch in batches(block):
                yield from rows_of(batch)

    def json(self) -> Iterator[bytes]:
        opening = "["
        for block in filter(length, self.blocks):
            encoded = {field: _with_encoded_names(column) for field, column in block.items()}
            for batch in batches(encoded):
                yield (opening + _encoded_rows(batch)).encode()
                opening = ","
        yield b"[]" if opening == "[" else b"]"


def length(block: Block) -> int:
    return len(next(iter(block.values()), ()))


def taken(block: Block, rows: NDArray[np.integer]) -> Block:
    return {field: column.take(rows) for field, column in block.items()}


def batches(block: Block) -> Iterator[Block]:
    for first in range(0, count := length(block), BATCH_ROWS):
        yield taken(block, np.arange(first, min(first + BATCH_ROWS, count)))


def rows_of(block: Block) -> list[Row]:
    values = zip(*(column.tolist() for column in block.values()), strict=True)
    return [dict(zip(block, row, strict=True)) for row in values]


def with_rows(plan: Mapping[str, Any]) -> dict[str, Any]:
    """As plain JSON values."""
    return {name: list(table) if isinstance(table, Columns) else table for name, table in plan.items()}


def json_pieces(value: Any) -> Iterator[bytes]:
    """Of a value that may have Columns in its objects, at any depth."""
    if isinstance(value, Columns):
        yield from value.json()
    elif isinstance(value, dict) and value:
        for number, (name, member) in enumerate(value.items()):
            yield (b"," if number else b"{") + to_json(name) + b":"
            yield from json_pieces(member)
        yield b"}"
    else:
        yield to_json(value, inf_nan_mode="null")


def _with_encoded_names(column: Column) -> Column:
    if not isinstance(column, Coded):
        return column
    names = [""] * len(column.names)
    for code in column.used():
        names[code] = _text(column.names[code])
    return Coded(names, column.codes)


def _encoded_rows(block: Block) -> str:
    count, step = length(block), 2 * len(block)
    pieces = [""] * (count * step)
    for number, (field, column) in enumerate(block.items()):
        pieces[2 * number :: step] = [("," if number else "},{") + _text(field) + ":"] * count
        pieces[2 * number + 1 :: step] = _encoded_values(column)
    return "".join(pieces)[len("},") :] + "}"


def _encoded_values(column: Column) -> list[str]:
    if isinstance(column, Coded):
        return column.tolist()
    if column.dtype == object:
        return list(map(_text, column.tolist()))
    return _text(column.tolist())[1:-1].split(",")


def _text(value: Any) -> str:
    return to_json(value, inf_nan_mode="null").decode()

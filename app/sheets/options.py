"""What a caller can settle when files leave it in doubt."""

import codecs
from typing import Literal

from pydantic import Field, field_validator

from app.problems.fields import Document, Text


class SheetOptions(Document):
    kind: Text | None = Field(None, description="By default the setting `kind`, or what the tables' names show.")
    name: Text | None = Field(None, description="In place of the setting `name`.")
    encoding: Text | None = Field(None, description="Of CSV files that are not Unicode, such as cp949 or windows-1252.")
    decimal: Literal["point", "comma"] | None = Field(None, description="Settles numbers such as 1.234 and 1,234.")
    dates: Literal["day_first", "month_first"] | None = Field(None, description="Settles dates such as 01/02/2026.")

    @field_validator("encoding")
    @classmethod
    def _known(cls, name: str | None) -> str | None:
        try:
            # Python also counts transforms such as punycode and unicode_escape among its encodings.
            if name is None or codecs.lookup(name).name.startswith(_CHARACTER_SETS):
                return name
        except LookupError:
            pass
        raise ValueError("no such encoding; give one such as utf-8, cp949 or windows-1252")


_CHARACTER_SETS = ("utf-", "cp", "iso", "euc", "gb", "big5", "shift", "mac", "koi8", "ascii", "johab", "tis")

"""Field types that every problem's schema uses."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Id = Annotated[str, Field(min_length=1)]
Amount = Annotated[float, Field(ge=0, strict=True)]
Count = Annotated[int, Field(ge=0)]


class Document(BaseModel):
    """Input from a caller: unknown fields, NaN and infinity are faults, and a number given as an id is its text."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

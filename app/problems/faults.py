"""Faults in a caller's input."""

from collections.abc import Iterable
from itertools import islice
from typing import Any, TypeVar

from pydantic import BaseModel, Field, ValidationError

MAX_FAULTS = 100

Model = TypeVar("Model", bound=BaseModel)


class Fault(BaseModel):
    place: str = Field(examples=["demand[17].site"])
    value: Any = None
    message: str = Field(examples=["no site 'DC-7'; did you mean 'DC7'?"])


class InvalidInput(ValueError):
    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(islice(faults, MAX_FAULTS))
        super().__init__("; ".join(f"{fault.place}: {fault.message}" for fault in self.faults))

    def under(self, prefix: str) -> "InvalidInput":
        """The same faults, placed inside an enclosing field."""
        return InvalidInput(
            fault.model_copy(update={"place": f"{prefix}.{fault.place}".rstrip(".")}) for fault in self.faults
        )


def parse(model: type[Model], document: Any) -> Model:
    """Read decoded JSON as `model`, or raise InvalidInput."""
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise InvalidInput(
            Fault(place=".".join(map(str, item["loc"])), value=item["input"], message=item["msg"])
            for item in error.errors()
        ) from None

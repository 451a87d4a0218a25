"""Faults in a caller's input."""

from collections.abc import Iterable
from itertools import islice
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field, ValidationError

from app.problems.garbage import collector_paused
from app.problems.quoting import as_json, printable
from app.problems.shape import advice_on, place_of

MAX_FAULTS = 100

Model = TypeVar("Model", bound=BaseModel)


def _is_none(value: Any) -> bool:
    return value is None


class Fault(BaseModel):
    place: Annotated[str, AfterValidator(printable)] = Field(examples=["demand[17].site"])
    value: Annotated[Any, BeforeValidator(as_json)] = Field(None, description="What was given, shortened.")
    message: Annotated[str, AfterValidator(printable)] = Field(examples=["no site 'DC-7'; did you mean 'DC7'?"])
    sheet: str | None = Field(None, exclude_if=_is_none, description="For a spreadsheet: the parts of `place`.")
    row: int | None = Field(None, exclude_if=_is_none)
    column: str | None = Field(None, exclude_if=_is_none)


class InvalidInput(ValueError):
    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(islice(faults, MAX_FAULTS))
        super().__init__("; ".join(f"{fault.place}: {fault.message}" for fault in self.faults))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.faults,)

    def under(self, prefix: str) -> "InvalidInput":
        """The same faults, placed inside an enclosing field."""
        return InvalidInput(fault.model_copy(update={"place": _inside(prefix, fault.place)}) for fault in self.faults)


def _inside(prefix: str, place: str) -> str:
    return f"{prefix}.{place}" if prefix and place and not place.startswith("[") else prefix + place


def raise_any(faults: Iterable[Fault]) -> None:
    error = InvalidInput(faults)
    if error.faults:
        raise error


def shape_faults(model: type[BaseModel], error: ValidationError) -> list[Fault]:
    return [
        Fault(
            place=place_of(item["loc"]),
            value=None if item["type"] == "missing" else item["input"],
            message=advice_on(model, item),
        )
        for item in error.errors(include_url=False)[:MAX_FAULTS]
    ]


def parse(model: type[Model], document: Any) -> Model:
    """Read decoded JSON as `model`, or raise InvalidInput."""
    try:
        with collector_paused():
            return model.model_validate(document)
    except ValidationError as error:
        raise InvalidInput(shape_faults(model, error)) from None

"""Field types that every problem's schema uses."""

from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, GetCoreSchemaHandler, GetPydanticSchema
from pydantic_core import CoreSchema, core_schema

LARGEST = 10**15
"""Solvers treat larger numbers as infinite, or lose whole units in them."""

Row = TypeVar("Row")


def _whole_float_as_int(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _text_schema(error_type: str, min_length: int | None) -> CoreSchema:
    # A union of core schemas rather than a Python validator: large instances hold several hundred thousand ids.
    # PostgreSQL cannot store NUL, and matching any pattern also refuses lone surrogates.
    text = core_schema.str_schema(strict=True, min_length=min_length, pattern=r"^[^\x00]*$")
    number = core_schema.union_schema(
        [core_schema.int_schema(strict=True), core_schema.float_schema(strict=True, allow_inf_nan=False)]
    )
    number_as_text = core_schema.no_info_after_validator_function(lambda value: str(_whole_float_as_int(value)), number)
    documented = {"type": ["string", "number"]} | ({"minLength": min_length} if min_length else {})
    return core_schema.union_schema(
        [text, number_as_text],
        mode="left_to_right",
        custom_error_type=error_type,
        custom_error_message="give text or a number",
        serialization=core_schema.simple_ser_schema("str"),
        metadata={"pydantic_js_functions": [lambda schema, handler: dict(documented)]},
    )


def _table_schema(source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
    rows = handler(source)
    return core_schema.no_info_before_validator_function(
        lambda value: [] if value is None else value, rows, json_schema_input_schema=core_schema.nullable_schema(rows)
    )


Id = Annotated[str, GetPydanticSchema(lambda source, handler: _text_schema("id", min_length=1))]
Text = Annotated[str, GetPydanticSchema(lambda source, handler: _text_schema("text", min_length=None))]
Number = Annotated[float, Field(strict=True)]
Amount = Annotated[float, Field(ge=0, le=LARGEST, strict=True)]
Integer = Annotated[int, Field(strict=True), BeforeValidator(_whole_float_as_int)]
"""For a field that sets bounds of its own, which those of Count would override."""
Count = Annotated[int, Field(ge=0, le=LARGEST, strict=True), BeforeValidator(_whole_float_as_int)]
Rate = Annotated[float, Field(ge=0, le=1, strict=True)]
Flag = Annotated[bool, Field(strict=True)]
OptionalTable = Annotated[list[Row], GetPydanticSchema(_table_schema)]

IGNORED = BeforeValidator(lambda value: None)
"""For the derived fields of a plan, so that a result's plan can be sent back as it is."""
DERIVED = "Derived: given in results, ignored in input."


class Document(BaseModel):
    """Input from a caller: unknown fields, NaN and infinity are faults, and a number given as an id is its text."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

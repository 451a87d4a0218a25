"""Replies about methods."""

from typing import Any

from pydantic import BaseModel, Field, RootModel


class MethodDescription(BaseModel):
    summary: str
    parameters: dict[str, Any] = Field(description="The JSON Schema of `options.parameters`, with the defaults.")


class Methods(RootModel[dict[str, dict[str, MethodDescription]]]):
    """By kind of problem, then by the method's name."""

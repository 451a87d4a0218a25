"""The headers of a request that is safe to repeat."""

from typing import Annotated

from fastapi import Header, Response

from app.storage.idempotency import Receipt, Value

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        pattern=r"^[^\x00]*$",
        description="A request repeated with the same key, path and body is carried out once. "
        "The reply to a repeat has `Idempotent-Replayed: true`.",
    ),
]


def acknowledge(receipt: Receipt[Value], response: Response) -> Value:
    if receipt.replayed:
        response.headers["Idempotent-Replayed"] = "true"
    return receipt.value

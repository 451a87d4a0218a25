"""Recognising a request that has been made before."""

import hashlib
import json
from typing import Annotated, Any, NamedTuple

from fastapi import Header

from app.problems.faults import Fault, InvalidInput

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        pattern=r"^[^\x00]*$",
        description="A request repeated with the same key and body gets the same reply, and is carried out once.",
    ),
]


class Identity(NamedTuple):
    key: str
    digest: str

    @classmethod
    def of(cls, key: str, document: Any) -> "Identity":
        """Spacing and the order of keys make no difference."""
        return cls(key, hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest())

    def check(self, digest: str | None, made: str) -> None:
        """`digest` is that of the request which first had this key, and `made` names what came of it."""
        if digest != self.digest:
            message = f"this key made {made} from a different request; send that request, or use a new key"
            raise InvalidInput([Fault(place="Idempotency-Key", value=self.key, message=message)])

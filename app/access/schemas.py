"""What a key stands for."""

from pydantic import BaseModel, Field


class Caller(BaseModel):
    key_id: str | None = Field(None, description="Null while the service has no keys.")
    workspace: str
    site: str | None = Field(None, description="A partner's key speaks for this site alone.")
    chain_id: str | None = Field(None, description="And, if given, only in this chain.")

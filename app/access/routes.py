from fastapi import APIRouter

from app.access.gate import Admitted
from app.access.schemas import Caller

router = APIRouter(prefix="/v1/caller", tags=["access"])


@router.get("")
async def read_caller(caller: Admitted) -> Caller:
    """What the request's key stands for."""
    return caller

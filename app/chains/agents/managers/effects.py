"""Whether a new value of a term may allow a cheaper plan."""

import math
from typing import Any

from app.chains.state.chain_state import Effect

_MORE_IS_LOOSER = ("capacity", "inflow_capacity", "max_inflow", "max_stock", "max_overtime")
_EITHER_WAY = ("lead_time", "makes", "min_lot", "lot_multiple")
_DEFAULTS = dict.fromkeys(("capacity", "inflow_capacity", "max_inflow", "max_stock", "safety_stock_cost"), math.inf) | {
    "capacity_use": 1.0,
    "status": "optional",
    "makes": None,
}


def effect_of(field: str, old: Any, new: Any) -> Effect:
    old = _DEFAULTS.get(field, 0.0) if old is None else old
    if old == new:
        return Effect.NONE
    if field in _EITHER_WAY:
        return Effect.LOOSER
    looser = new != "closed" if field == "status" else (new > old) == (field in _MORE_IS_LOOSER)
    return Effect.LOOSER if looser else Effect.TIGHTER

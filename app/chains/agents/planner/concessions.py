"""What is given up, step by step, when an instance has no plan."""

import math

from pydantic import BaseModel, Field

from app.chains.agents.planner.penalty import dominating_cost
from app.chains.schemas import Row
from app.chains.state.network import Cell, Network
from app.problems.results import Diagnosis, Finding

MOST_ROUNDS = 6
_STOCK_LIMITS = {"site_capacity": "capacity", "max_stock": "max_stock"}
"""The field behind each kind of cause."""


class Easing(BaseModel):
    penalty: float | None = Field(None, description="The shortage cost given to mandatory demand.")
    causes: list[Finding] = Field(default_factory=list, description="Why demand could not be met.")
    concessions: list[Finding] = Field(default_factory=list)
    rounds: int = 0


def ease(instance: Row, diagnosis: Diagnosis, easing: Easing) -> Row | None:
    """The next instance to try, noted in `easing`. None if there is nothing left to give."""
    easing.rounds += 1
    network, conceded = Network(instance), len(easing.concessions)
    if easing.rounds > MOST_ROUNDS:
        return None
    _make_room(network, diagnosis, easing)
    _lower_firm_orders(network, diagnosis, easing)
    if len(easing.concessions) == conceded and instance.get("shortage_cost") is None:
        easing.penalty, easing.causes = dominating_cost(instance), diagnosis.causes
        return instance | {"shortage_cost": easing.penalty}
    _waive_safety_stock(network, diagnosis, easing)
    return network.instance() if len(easing.concessions) > conceded else None


def _make_room(network: Network, diagnosis: Diagnosis, easing: Easing) -> None:
    """For goods that are at a site whatever the plan."""
    for cause in diagnosis.causes:
        if (field := _STOCK_LIMITS.get(cause.kind)) and cause.amount:
            cell = Cell(cause.where["site"], cause.where.get("product"), cause.where["period"])
            network.put(cell, field, math.ceil(network.value(cell, field) + cause.amount))
            excess = f"{cause.amount:.10g} more" + (f" of {cell.product}" if cell.product else "")
            message = f"{cell.site} holds {excess} than its {field} in period {cell.period}"
            easing.concessions.append(cause.model_copy(update={"message": message}))


def _lower_firm_orders(network: Network, diagnosis: Diagnosis, easing: Easing) -> None:
    """By what no plan can make, sell or take in."""
    for cause in diagnosis.causes:
        if cause.kind == "min_inflow" and cause.amount:
            cell = Cell.of(cause.where)
            if lacking := network.lower_min_inflow(cell, cause.amount):
                message = (
                    f"the min_inflow of {cell.product} at {cell.site} is lowered by {lacking:.10g} "
                    f"in period {cell.period}"
                )
                easing.concessions.append(cause.model_copy(update={"amount": lacking, "message": message}))


def _waive_safety_stock(network: Network, diagnosis: Diagnosis, easing: Easing) -> None:
    """Where it cannot be kept, for longer in each round, since it may take a while to build up again."""
    for unmet in (finding.where for finding in diagnosis.unmet if finding.kind == "unmet_safety_stock"):
        first = network.periods.index(unmet["period"])
        length = len(network.periods) if easing.rounds == MOST_ROUNDS else 2 ** max(0, easing.rounds - 2)
        for period in network.periods[first : first + length]:
            cell = Cell(unmet["site"], unmet["product"], period)
            if safety := network.value(cell, "safety_stock"):
                network.put(cell, "safety_stock", 0.0)
                message = f"the safety stock of {cell.product} at {cell.site} is waived in period {period}"
                where = unmet | {"period": period}
                easing.concessions.append(Finding(kind="safety_stock", where=where, amount=safety, message=message))

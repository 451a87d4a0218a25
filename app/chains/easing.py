"""What is given up, step by step, when an instance has no plan."""

import math
from collections import defaultdict

from pydantic import BaseModel, Field

from app.chains.network import Cell, Network
from app.chains.schemas import Row
from app.problems.fields import LARGEST
from app.problems.results import Diagnosis, Finding

MOST_ROUNDS = 6
DOMINANCE = 100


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
    if len(easing.concessions) == conceded and instance.get("shortage_cost") is None:
        easing.penalty, easing.causes = dominating_cost(instance), diagnosis.causes
        return instance | {"shortage_cost": easing.penalty}
    _waive_safety_stock(network, diagnosis, easing)
    return network.instance() if len(easing.concessions) > conceded else None


def dominating_cost(instance: Row) -> float:
    """A round figure far above what the dearest way of serving one unit could cost, with all that it opens."""
    dearest: defaultdict[str, float] = defaultdict(float)
    for table in ("sites", "site_products", "lanes", "lane_costs", "demand"):
        for row in instance.get(table, ()):
            for field in ("unit_cost", "holding_cost", "fixed_cost", "setup_cost", "shortage_cost"):
                dearest[field] = max(dearest[field], row.get(field, 0))
    steps = len(instance["periods"]) + 6
    materials = 1 + sum(row["quantity"] for row in instance.get("bill_of_materials", ()))
    running = 6 * dearest["unit_cost"] * materials + steps * dearest["holding_cost"] + dearest["shortage_cost"]
    opening = steps * dearest["fixed_cost"] + 3 * dearest["setup_cost"]
    return float(min(LARGEST, 10 ** math.ceil(math.log10(DOMINANCE * running + opening + 1))))


def _make_room(network: Network, diagnosis: Diagnosis, easing: Easing) -> None:
    """For goods that are at a site whatever the plan."""
    for cause in diagnosis.causes:
        if cause.kind == "site_capacity" and cause.amount:
            cell = Cell(cause.where["site"], None, cause.where["period"])
            network.put(cell, "capacity", math.ceil(network.value(cell, "capacity") + cause.amount))
            message = f"{cell.site} holds {cause.amount:.10g} more than its capacity in period {cell.period}"
            easing.concessions.append(cause.model_copy(update={"message": message}))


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

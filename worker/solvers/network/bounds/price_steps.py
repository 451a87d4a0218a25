"""The volume algorithm's arithmetic on prices. In a small model it would take NumPy longer than all the routing."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from worker.solvers.compiled import kernel
from worker.solvers.records import record

ENTRY = record("weight", indices="gate rule")


class Steps(NamedTuple):
    """By price, those of the rules and then those of the covers; `room` is 0 for the latter."""

    centre: np.ndarray
    trial: np.ndarray
    excess: np.ndarray
    """Its mean."""
    size: np.ndarray
    scale: np.ndarray
    room: np.ndarray
    entries: np.ndarray
    """What each open gate takes of each rule."""


def steps_of(gates: sparse.csr_array, room: np.ndarray, size: np.ndarray, scale: np.ndarray) -> Steps:
    taken, count = gates.tocoo(), len(size)
    entries = np.zeros(taken.nnz, ENTRY)
    entries["weight"], entries["gate"], entries["rule"] = taken.data, taken.row, taken.col
    room = np.append(room, np.zeros(count - len(room)))
    return Steps(np.zeros(count), np.zeros(count), np.zeros(count), size.clip(1e-9), scale, room, entries)


@kernel
def try_step(steps: Steps, length: float) -> None:
    for number in range(len(steps.centre)):
        centre, relative = steps.centre[number], min(max(steps.excess[number] / steps.size[number], -1.0), 1.0)
        steps.trial[number] = max(centre + length * max(steps.scale[number], 0.15 * centre) * relative, 0.0)


@kernel
def charge_gates(steps: Steps, costs: np.ndarray) -> None:
    """Add what each gate pays at the trial prices."""
    for entry in steps.entries:
        costs[entry.gate] += entry.weight * steps.trial[entry.rule]


@kernel
def note_loads(steps: Steps, loads: np.ndarray, opened: np.ndarray, weight: float) -> float:
    """Those of the routes, to which it adds the gates'. Returns what the room is worth at the trial prices."""
    for entry in steps.entries:
        loads[entry.rule] += entry.weight * opened[entry.gate]
    worth = 0.0
    for number in range(len(loads)):
        steps.excess[number] += weight * (loads[number] - steps.room[number] - steps.excess[number])
        worth += steps.trial[number] * steps.room[number]
    return worth

"""From the places where a rule is broken to violations in the caller's ids."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from app.problems.network.evaluator.loads import Load
from app.problems.network.evaluator.quantities import Itemised
from app.problems.network.evaluator.sparse import Floats, Ints, Mask
from app.problems.network.evaluator.state import State
from app.problems.network.evaluator.terms.index import Labels
from app.problems.results import Violation

LISTED_PER_RULE = 50

LANE = "'{origin}' -> '{destination}' ({mode})"
GOODS = "'{product}' in period '{period}'"

Labeller = Callable[[Ints], Labels]


@dataclass(frozen=True)
class Breaches:
    """Arrays of one shape, with an entry for each place where a rule applies."""

    broken: Mask
    amount: Floats
    labels: Labeller
    message: str
    """A template over the labels, the figures and `amount`."""
    figures: Mapping[str, Floats] = field(default_factory=dict)
    mentions: Labeller = field(default=lambda entries: {})
    """More ids for the message, which are no part of `where`."""

    def violations(self, rule: str) -> Iterator[Violation]:
        entries = np.flatnonzero(self.broken)
        listed, others = entries[:LISTED_PER_RULE], entries[LISTED_PER_RULE:]
        labels, mentions = self.labels(listed), self.mentions(listed)
        for row, entry in enumerate(listed):
            where = {name: column[row] for name, column in labels.items()}
            figures = {name: f"{values.flat[entry]:.14g}" for name, values in self.figures.items()}
            figures |= {name: column[row] for name, column in mentions.items()}
            amount = float(self.amount.flat[entry])
            message = self.message.format(**where, **figures, amount=f"{amount:.10g}")
            yield Violation(rule=rule, where=where, amount=amount, message=message)
        if len(others):
            total = float(self.amount.flat[others].sum())
            yield Violation(rule=rule, where={}, amount=total, message=f"and {len(others)} more of the same kind")


def overload(load: Load, message: str) -> Breaches:
    excess = load.used - load.limit
    broken = excess > 0
    if broken.any():
        broken = excess > load.tolerance()
    return Breaches(broken, excess, load.labels, message, {"used": load.used, "limit": load.limit})


def at_cells(state: State, cells: Ints) -> Labeller:
    return lambda entries: state.index.cell_labels(cells[entries])


def in_ledger(state: State) -> Labeller:
    return lambda entries: state.index.cell_labels(state.ledger.cells(entries))


def on_shipments(state: State) -> Labeller:
    return lambda entries: state.index.shipment_labels(state.decisions.shipments.keys[entries])


def of_runs(state: State, runs: Itemised) -> Labeller:
    return lambda entries: state.index.run_labels(runs.cells[entries], runs.detail[entries])

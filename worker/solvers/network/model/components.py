"""The parts of a model that share no goods, limit or gate."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from worker.solvers.network.model.flows import Model, incidence

LEAST_ARCS = 2_000
"""Smaller components are joined, since each part takes some time to set up."""


def independent_parts(model: Model, most: float) -> list[np.ndarray]:
    """The arcs of each, the smallest part first."""
    count = len(model.arcs)
    if count < 2 * LEAST_ARCS:
        return [np.arange(count)]
    of_gates = sparse.hstack([model.gate_uses, incidence(model.gates["group"], len(model.groups))])
    ties = sparse.hstack([model.balance, model.reach, model.behind, model.behind @ of_gates], format="csr")
    # Each arc joins all that it touches to the first of them.
    first = np.append(ties.indices, 0)[ties.indptr[:-1]]
    graph = sparse.csr_array(
        (np.ones(ties.nnz, dtype=bool), (np.repeat(first, np.diff(ties.indptr)), ties.indices)),
        shape=ties.shape[1:] * 2,
    )
    component = connected_components(graph, directed=False)[1][first]
    sizes = np.bincount(component)
    part, least, number, filled = np.zeros(len(sizes), dtype=int), max(LEAST_ARCS, count / most), 0, 0
    for one in np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)].tolist():
        number, filled = (number + 1, 0) if filled >= least else (number, filled)
        part[one], filled = number, filled + sizes[one]
    if number > 0 and filled < LEAST_ARCS / 4:
        part[part == number] = number - 1
    order = np.argsort(part[component], kind="stable")
    return sorted(np.split(order, np.flatnonzero(np.diff(part[component][order])) + 1), key=len)

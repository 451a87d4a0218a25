"""The order in which goods pass through a factory's nodes, and through its bills."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from worker.solvers.compiled import kernel
from worker.solvers.network.model.flows import NONE, Model, incidence


class Precedence(NamedTuple):
    step: np.ndarray
    """By node: above that of every node which feeds it, but for those on a cycle of lanes with it."""
    circular: np.ndarray
    """By arc: whether it lies on such a cycle."""


def inputs(model: Model) -> sparse.csr_array:
    """Arcs by nodes: what a unit takes, from its tail and as ingredients."""
    return incidence(model.arcs["tail"], len(model.nodes)) + model.ingredients


def precedence(model: Model) -> Precedence:
    """A product's nodes stand together, after those of its materials, so that a pass over them stays in the cache."""
    tail, head, product = model.arcs["tail"], model.arcs["head"], model.nodes["product"]
    within = (tail != NONE) & (head != NONE)
    feeds = sparse.coo_array(
        (np.ones(np.count_nonzero(within), bool), (tail[within], head[within])), (len(product),) * 2
    )
    rank = np.argsort(np.argsort(-bill_levels(bill(model)), kind="stable"))
    step = np.append(rank[product] * len(product) + steps_of(feeds), NONE)
    return Precedence(step[:-1], within & (step[tail] == step[head]))


def steps_of(feeds: sparse.sparray) -> np.ndarray:
    """A topological order of a graph, in which the vertices of a cycle share a step."""
    edges = feeds.tocoo()
    count, component = connected_components(edges, connection="strong")
    before, after = component[edges.row], component[edges.col]
    return np.argsort(_in_order(before[before != after], after[before != after], count))[component]


def bill(model: Model, entries: np.ndarray | None = None, *, least: bool = False) -> sparse.csr_array:
    """Products by materials: the most, or the least, that a recipe takes. `entries` picks among the ingredients."""
    lines, size = model.ingredients.tocoo(), model.product_count
    chosen = slice(None) if entries is None else entries
    pair = model.arcs["product"][lines.row[chosen]].astype(np.int64) * size + model.nodes["product"][lines.col[chosen]]
    quantity = lines.data[chosen]
    pairs, which = np.unique(pair, return_inverse=True)
    quantities = np.full(len(pairs), np.inf if least else -np.inf)
    (np.minimum if least else np.maximum).at(quantities, which, quantity)
    return sparse.csr_array((quantities, np.divmod(pairs, size)), shape=(size, size))


def with_materials(model: Model, products: np.ndarray) -> np.ndarray:
    """By product: whether it is one of these, or goes into one."""
    lines, chosen = bill(model), np.isin(np.arange(model.product_count), products)
    while ((wanted := chosen @ lines > 0) & ~chosen).any():
        chosen |= wanted
    return chosen


def bill_levels(lines: sparse.csr_array) -> np.ndarray:
    """By product: 0 if nothing is made of it, and otherwise one more than the highest of what is."""
    pairs, level = lines.tocoo(), np.zeros(lines.shape[0], dtype=np.int64)
    while (level[pairs.col] <= level[pairs.row]).any():
        np.maximum.at(level, pairs.col, level[pairs.row] + 1)
    return level


def usual_quantities(model: Model) -> np.ndarray:
    """By product: about what is needed of it in a period."""
    nodes, lines, size = model.nodes, bill(model), model.product_count
    needed = level = np.bincount(nodes["product"], nodes["demand"], minlength=size)
    while (level := lines.T @ level).any():
        needed = needed + level
    other = np.bincount(nodes["product"], nodes["supply"], minlength=size).astype(float)
    goods = model.arcs["product"] != NONE
    np.maximum.at(other, model.arcs["product"][goods], model.lots["least"][goods])
    return np.where(needed > 0, needed / model.period_count, np.where(other > 0, other, 1))


def power_of_two(sizes: np.ndarray) -> np.ndarray:
    """Scaling by these loses no digits."""
    return 2.0 ** np.log2(np.where(sizes > 0, sizes, 1)).round()


def _in_order(before: np.ndarray, after: np.ndarray, count: int) -> np.ndarray:
    graph = sparse.csr_array((np.ones(len(before)), (before, after)), shape=(count, count))
    order = np.zeros(count, dtype=np.int64)
    waiting = np.bincount(graph.indices, minlength=count)
    _sort_topologically(graph.indptr.astype(np.int64), graph.indices.astype(np.int64), waiting, order)
    return order


@kernel
def _sort_topologically(starts: np.ndarray, successors: np.ndarray, waiting: np.ndarray, order: np.ndarray) -> None:
    placed = 0
    for node in range(len(order)):
        if waiting[node] == 0:
            order[placed] = node
            placed += 1
    for place in range(len(order)):
        for entry in range(starts[order[place]], starts[order[place] + 1]):
            waiting[successors[entry]] -= 1
            if waiting[successors[entry]] == 0:
                order[placed] = successors[entry]
                placed += 1

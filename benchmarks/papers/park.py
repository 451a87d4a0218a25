"""Park and Hong's comparison with the baseline. Their instance is not published, so these follow its recipe."""

import math

import numpy as np

from benchmarks.campaign import blank_record
from benchmarks.cases import Target
from benchmarks.generators.delivery import generate
from benchmarks.markdown import number, table
from benchmarks.measure import compile_kernels, measure

LIMITS = {"route_first": 10, "hybrid_ga": 120, "auto": 10}
"""Seconds. `hybrid_ga` ends sooner, after its 1,000 generations."""
PUBLISHED = ["Published", "3,780.7", "3,252.2", "-", "14.0%", "-", "over 1,800"]
HEADER = ["`route_first`", "`hybrid_ga`", "`auto`", "`hybrid_ga` saves", "`auto` saves", "`hybrid_ga` (s)"]


def repeat(share: float) -> str:
    """On this share of ten instances."""
    compile_kernels()
    figures = np.array([_figures(seed) for seed in range(1, 1 + math.ceil(10 * share))])
    rows = [_row(str(seed), row) for seed, row in enumerate(figures, start=1)]
    return table(["Instance", *HEADER], [*rows, _row("Mean", figures.mean(axis=0)), PUBLISHED])


def _figures(seed: int) -> list[float]:
    document = generate("delivery", "100", seed)
    target = Target(name=document["name"], kind="delivery")
    records = [blank_record(target, document, method, 0, limit) for method, limit in LIMITS.items()]
    for record in records:
        measure(document, record)
    baseline, genetic, auto = (record.objective or math.nan for record in records)
    savings = [100 * (1 - cost / baseline) for cost in (genetic, auto)]
    return [baseline, genetic, auto, *savings, records[1].seconds or math.nan]


def _row(label: str, figures: np.ndarray) -> list[str]:
    return [label, *(number(value, 1, unit) for value, unit in zip(figures, ("", "", "", "%", "%", ""), strict=True))]

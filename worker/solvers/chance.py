"""Random numbers for kernels: SplitMix64, with its state in an array so that each search has its own stream."""

import numpy as np

from worker.solvers.compiled import inlined


def new_stream(rng: np.random.Generator) -> np.ndarray:
    return rng.integers(0, 2**63, size=1, dtype=np.uint64)


@inlined
def uniform(stream: np.ndarray) -> float:
    """A number in [0, 1)."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return ((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inlined
def below(stream: np.ndarray, count: int) -> int:
    return int(uniform(stream) * count)

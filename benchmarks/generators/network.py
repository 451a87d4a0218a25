"""The families of generated networks."""

import zlib
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.generators.capacitated import lots, single, sites
from benchmarks.generators.factory import factory
from benchmarks.generators.freight import freight, single_source
from benchmarks.generators.rich import rich
from benchmarks.generators.robot import robot
from benchmarks.generators.sourcing import sourcing

SIZES = ("s", "m", "l")
LARGER_SIZES = {"factory": ("tenth", "xl")}
FAMILIES: dict[str, Callable[[str, np.random.Generator], dict[str, Any]]] = {
    "robot": robot,
    "sites": sites,
    "lots": lots,
    "single": single,
    "sourcing": sourcing,
    "rich": rich,
    "factory": factory,
    "freight": freight,
    "single-source": single_source,
}


def generate(family: str, size: str, seed: int) -> dict[str, Any]:
    sizes = SIZES + LARGER_SIZES.get(family, ())
    if family not in FAMILIES or size not in sizes:
        raise ValueError(f"no network '{family}-{size}'; families: {', '.join(FAMILIES)}; sizes: {', '.join(sizes)}")
    rng = np.random.default_rng([seed, zlib.crc32(f"{family}-{size}".encode())])
    return {"kind": "network", "name": f"{family}-{size}-{seed}", **FAMILIES[family](size, rng)}

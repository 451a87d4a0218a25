"""Record types for the arrays of kernels."""

import numpy as np


def record(reals: str = "", longs: str = "", integers: str = "", indices: str = "") -> np.dtype:
    """Indices are unsigned, which spares the check for a negative one."""
    groups = (("f8", reals), ("i8", longs), ("i4", integers), ("u4", indices))
    return np.dtype([(name, kind) for kind, names in groups for name in names.split()], align=True)

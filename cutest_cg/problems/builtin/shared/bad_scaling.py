"""The change of variables that makes badly scaled problems out of well scaled ones."""

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.elementary import exp


def scales(n: int, scaled: bool) -> Vector:
    """s_i = exp(12 (i - 1) / (n - 1)) for a scaled problem, and 1 for its original."""
    return exp(np.arange(n) / (n - 1) * 12.0) if scaled else np.ones(n)

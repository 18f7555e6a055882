"""Building blocks for sums of squares in a few variables, and for their tables of data."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline
from cutest_cg.jit.formulas import one_loop
from cutest_cg.jit.fused import total
from cutest_cg.problems.builtin.definition import Maker


def numbers(text: str) -> Vector:
    """The numbers in `text`, which white space separates."""
    return np.array(text.split(), dtype=np.float64)


def rows(*columns: ArrayLike) -> Maker:
    """A table as a kernel's `data`: one row after the other."""
    return lambda _: np.column_stack(columns).ravel()


def sum_of_squares(
    residuals: Vector, slopes: Sequence[Vector | float], g: Vector, gradient: bool
) -> float:
    """In an array kernel, |residuals|^2. `slopes` has their derivatives by each variable."""
    with one_loop(g):
        f = total(residuals * residuals)
        halves = [total(residuals * slope) for slope in slopes if gradient]
    for j, half in enumerate(halves):
        g[j] = 2.0 * half
    return f


@inline
def empty_sum(g: Vector, gradient: bool) -> float:
    """Start a sum: its value is zero, and so is `g` if the gradient is wanted."""
    if gradient:
        for j in range(len(g)):
            g[j] = 0.0
    return 0.0


@inline
def square(g: Vector, gradient: bool, residual: float, slopes: tuple[float, ...]) -> float:
    """residual^2, whose gradient is added to `g`. `slopes` is the residual's own gradient."""
    if gradient:
        for j in range(len(slopes)):
            g[j] += 2.0 * residual * slopes[j]
    return residual * residual

"""Sums of terms and sums of squares, with their gradients.

A term returns its value and then its partial derivatives. The plain functions are for array
kernels, and overwrite all of g if `gradient`. The decorated ones serve kernels with loops too.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import add
from typing import TypeAlias

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import columns, interleave, one_loop
from cutest_cg.jit.decorators import inline
from cutest_cg.jit.elementary import sincos
from cutest_cg.jit.fused import fused_kernel, total
from cutest_cg.problems.builtin.workspace import parts

OfOne: TypeAlias = tuple[Vector, Vector]
OfTwo: TypeAlias = tuple[Vector, Vector, Vector]
OfFour: TypeAlias = tuple[Vector, Vector, Vector, Vector, Vector]
TermOfTwo: TypeAlias = Callable[[Vector, Vector], OfTwo]
TermOfFour: TypeAlias = Callable[[Vector, Vector, Vector, Vector], OfFour]


def sum_of_blocks(terms: Sequence[Vector], g: Vector, gradient: bool) -> float:
    """The sum of terms that share no variable: of one variable each, of a pair each, and so on."""
    values, *partials = terms
    with one_loop(g):
        f = total(values)
        if gradient:
            interleave(g, *partials)
    return f


def sum_over_pairs(term: TermOfTwo, x: Vector, g: Vector, gradient: bool) -> float:
    """term(x_1, x_2) + term(x_3, x_4) + ..."""
    return sum_of_blocks(term(*columns(x, 2)), g, gradient)


def sum_over_fours(term: TermOfFour, x: Vector, g: Vector, gradient: bool) -> float:
    """term(x_1, ..., x_4) + term(x_5, ..., x_8) + ..."""
    return sum_of_blocks(term(*columns(x, 4)), g, gradient)


def sum_over_chain(term: TermOfTwo, x: Vector, g: Vector, gradient: bool) -> float:
    """term(x_1, x_2) + term(x_2, x_3) + ..., for at least two variables and a cheap term."""
    values, df_da, df_db = term(x[:-1], x[1:])
    with one_loop(g):
        f = total(values[1:])
        if gradient:
            g[1:-1] = df_db[:-1] + df_da[1:]
    if gradient:
        g[0], g[-1] = df_da[0], df_db[-1]
    first: float = values[0]
    return f + first


def sum_of_windows(terms: Sequence[Vector], g: Vector, space: Vector, gradient: bool) -> float:
    """sum_i term(x_i, ..., x_{i+k-1}) for an expensive term. `space` has k n zeros."""
    values, *partials = terms
    shifted = parts(space, g.size, len(partials))
    with one_loop(g):
        f = total(values)
        for offset, slope in enumerate(partials if gradient else ()):
            shifted[offset][offset : offset + values.size] = slope
    if gradient:
        g[:] = added(shifted)
    return f


def sum_over_linked_pairs(
    term: TermOfFour, x: Vector, g: Vector, space: Vector, gradient: bool
) -> float:
    """term(x_1, ..., x_4) + term(x_3, ..., x_6) + ..., with n numbers of scratch `space`."""
    values, df_da, df_db, df_dc, df_dd = term(*columns(x[:-2], 2), *columns(x[2:], 2))
    with one_loop(g):
        f = total(values)
        if gradient:
            interleave(g[:-2], df_da, df_db)
            interleave(space[2:], df_dc, df_dd)
    if gradient:
        g[-2] = g[-1] = 0.0
        g[2:] += space[2:]
    return f


def sum_of_squares(
    residuals: Vector, jacobian: Sequence[Vector | float], g: Vector, gradient: bool
) -> float:
    """sum_i r_i^2, with g_j = 2 sum_i r_i J_ij. `jacobian` lists the columns of J."""
    with one_loop(g):
        f = total(residuals * residuals)
        halves = [total(residuals * column) for column in jacobian if gradient]
    for j, half in enumerate(halves):
        g[j] = 2.0 * half
    return f


def added(vectors: Sequence[Vector]) -> Vector:
    """The sum of a few vectors, from the first to the last."""
    return reduce(add, vectors)


@inline
def empty_sum(g: Vector, gradient: bool) -> float:
    """Start a sum: its value is zero, and so is `g` if the gradient is wanted."""
    if gradient:
        for j in range(len(g)):
            g[j] = 0.0
    return 0.0


@inline
def square(g: Vector, gradient: bool, residual: float, partials: tuple[float, ...]) -> float:
    """residual^2, whose gradient is added to `g`. `partials` is the residual's own gradient."""
    if gradient:
        for j in range(len(partials)):
            g[j] += 2.0 * residual * partials[j]
    return residual * residual


@fused_kernel
def sum_of(v: Vector) -> float:
    return total(v)


@fused_kernel
def dot(u: Vector, v: Vector) -> float:
    return total(u * v)


@fused_kernel
def sincos_into(angles: Vector, sines: Vector, cosines: Vector) -> None:
    with one_loop(sines):
        sines[:], cosines[:] = sincos(angles)

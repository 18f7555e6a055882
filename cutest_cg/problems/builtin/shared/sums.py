"""Sums of one small term over neighbouring variables.

A term returns its value and then its partial derivatives. Each sum of terms is for array kernels,
and overwrites all of g if `gradient`. The passes at the end are for kernels with loops.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import add
from typing import TypeAlias

from cutest_cg.arrays import Vector
from cutest_cg.jit.elementary import sincos
from cutest_cg.jit.formulas import columns, interleave, one_loop
from cutest_cg.jit.fused import fused_kernel, total
from cutest_cg.problems.builtin.shared.workspace import parts

OfOne: TypeAlias = tuple[Vector, Vector]
OfTwo: TypeAlias = tuple[Vector, Vector, Vector]
OfFour: TypeAlias = tuple[Vector, Vector, Vector, Vector, Vector]
TermOfTwo: TypeAlias = Callable[[Vector, Vector], OfTwo]
TermOfFour: TypeAlias = Callable[[Vector, Vector, Vector, Vector], OfFour]


def sum_of_blocks(terms: Sequence[Vector], g: Vector, gradient: bool) -> float:
    """For terms that share no variable: of one variable each, of a pair each, and so on."""
    values, *slopes = terms
    with one_loop(g):
        f = total(values)
        if gradient:
            interleave(g, *slopes)
    return f


def sum_over_pairs(term: TermOfTwo, x: Vector, g: Vector, gradient: bool) -> float:
    """term(x_1, x_2) + term(x_3, x_4) + ..."""
    return sum_of_blocks(term(*columns(x, 2)), g, gradient)


def sum_over_fours(term: TermOfFour, x: Vector, g: Vector, gradient: bool) -> float:
    """term(x_1, ..., x_4) + term(x_5, ..., x_8) + ..."""
    return sum_of_blocks(term(*columns(x, 4)), g, gradient)


def sum_over_chain(term: TermOfTwo, x: Vector, g: Vector, gradient: bool) -> float:
    """term(x_1, x_2) + term(x_2, x_3) + ..., for at least two variables and a cheap term."""
    values, by_first, by_second = term(x[:-1], x[1:])
    with one_loop(g):
        f = total(values[1:])
        if gradient:
            g[1:-1] = by_second[:-1] + by_first[1:]
    if gradient:
        g[0], g[-1] = by_first[0], by_second[-1]
    first: float = values[0]
    return f + first


def sum_of_windows(terms: Sequence[Vector], g: Vector, space: Vector, gradient: bool) -> float:
    """For costly terms of k neighbours, starting at each variable. `space` has k n zeros."""
    values, *slopes = terms
    shifted = parts(space, g.size, len(slopes))
    with one_loop(g):
        f = total(values)
        for offset, slope in enumerate(slopes if gradient else ()):
            shifted[offset][offset : offset + values.size] = slope
    if gradient:
        g[:] = added(shifted)
    return f


def sum_over_linked_pairs(
    term: TermOfFour, x: Vector, g: Vector, space: Vector, gradient: bool
) -> float:
    """term(x_1, ..., x_4) + term(x_3, ..., x_6) + ..., with n numbers of scratch `space`."""
    values, by_a, by_b, by_c, by_d = term(*columns(x[:-2], 2), *columns(x[2:], 2))
    with one_loop(g):
        f = total(values)
        if gradient:
            interleave(g[:-2], by_a, by_b)
            interleave(space[2:], by_c, by_d)
    if gradient:
        g[-2] = g[-1] = 0.0
        g[2:] += space[2:]
    return f


def added(vectors: Sequence[Vector]) -> Vector:
    """The sum of a few vectors, from the first to the last."""
    return reduce(add, vectors)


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

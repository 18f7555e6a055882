"""Fused kernels: NumPy code that compiles to one loop, with the same bits compiled or not.

A sum has one order on every processor. Within a block of BLOCK terms, term i is added to partial
sum i mod LANES, as long as a full chunk of LANES terms is left. The partial sums are added
pairwise, and then the remaining terms one by one. The blocks' sums are added one by one.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import Function, traced

LANES = 16
BLOCK = 16384
"""NumPy works on one block at a time, so that its temporaries stay small and cached."""

Real = TypeVar("Real", float, Vector)


class KernelError(Exception):
    """A kernel cannot be traced, or its compiled code would not compute what NumPy does."""


class Traced:
    """Takes the place of a number or a vector while a kernel is compiled. See `simd.py`."""

    def apply(self, operation: str, *operands: Any) -> Any:
        raise NotImplementedError


class _BlockMaximum(np.float64):
    """Tells the maximum of a block from its sum."""


def fused_kernel(formula: Function) -> Function:
    """Make one loop of a function of numbers and of contiguous vectors of one length.

    It works entry by entry, without branches, and writes by `v[:] = ...` or `v += ...`. It
    returns nothing, or results of `total` and `max_abs` just as they are. It may call others.
    """

    @wraps(formula)
    def in_blocks(*operands: Any) -> Any:
        for operand in operands:
            if isinstance(operand, np.ndarray):
                break
        else:  # Called by a kernel that is being traced.
            return formula(*operands)
        if len(operand) <= BLOCK:
            return formula(*operands)
        parts = [
            formula(*(v[at : at + BLOCK] if isinstance(v, np.ndarray) else v for v in operands))
            for at in range(0, len(operand), BLOCK)
        ]
        if isinstance(parts[0], tuple):
            return tuple(map(_combine_blocks, zip(*parts, strict=True)))
        return None if parts[0] is None else _combine_blocks(parts)

    return cast(Function, traced("fused_kernel", in_blocks))


def elementwise(formula: Function) -> Function:
    """A function of numbers without branches. It takes vectors as well, in a kernel or outside."""
    return traced("elementwise", formula)


def _combine_blocks(parts: Any) -> Any:
    return np.max(parts) if isinstance(parts[0], _BlockMaximum) else np.add.accumulate(parts)[-1]


def total(terms: Any) -> float:
    """sum_i terms_i, in the order that the module's docstring states."""
    if isinstance(terms, Traced):
        return cast(float, terms.apply("total", terms))
    if len(terms) > BLOCK:
        blocks = [total(terms[at : at + BLOCK]) for at in range(0, len(terms), BLOCK)]
        return cast(float, _combine_blocks(blocks))
    result, in_chunks = 0.0, len(terms) - len(terms) % LANES
    if in_chunks:
        lanes = np.add.reduce(terms[:in_chunks].reshape(-1, LANES)).tolist()
        a, b, c, d, e, f, g, h, i, j, k, m, n, o, p, q = lanes
        result += (((a + i) + (e + n)) + ((c + k) + (g + p))) + (
            ((b + j) + (f + o)) + ((d + m) + (h + q))
        )
    for term in terms[in_chunks:].tolist():  # Python's own sum compensates, from 3.12 on.
        result += term
    return np.float64(result)


def max_abs(entries: Any) -> float:
    """max_i |entries_i|, or NaN if an entry is NaN."""
    if isinstance(entries, Traced):
        return cast(float, entries.apply("max_abs", entries))
    return _BlockMaximum(np.maximum.reduce(np.abs(entries), initial=0.0))


@elementwise
def where(condition: Any, chosen: Any, otherwise: Any) -> Any:
    """`chosen if condition else otherwise`. Like the functions below, also for single numbers."""
    for operand in (condition, chosen, otherwise):
        if isinstance(operand, Traced):
            return operand.apply("where", condition, chosen, otherwise)
    return np.where(condition, chosen, otherwise)[()]


@elementwise
def sqrt(x: Real) -> Real:
    """The square root, and NaN for a negative number, where `math.sqrt` would raise."""
    root: Real = x.apply("sqrt", x) if isinstance(x, Traced) else np.sqrt(x)
    return root


@elementwise
def to_bits(x: Any) -> Any:
    """The int64 with the bits of a float64."""
    if isinstance(x, Traced):
        return x.apply("to_bits", x)
    return np.asarray(x, np.float64).view(np.int64)[()]


@elementwise
def from_bits(bits: Any) -> Any:
    if isinstance(bits, Traced):
        return bits.apply("from_bits", bits)
    return np.asarray(bits, np.int64).view(np.float64)[()]


def lookup(table: tuple[int, ...], i: Any) -> Any:
    """`table[i]`, within the `function` of `where_rarely`."""
    return i.apply("lookup", table, i) if isinstance(i, Traced) else np.take(table, i)


def where_rarely(condition: Any, function: Callable[[Any], Any], x: Any) -> Any:
    """`where(condition, function(x), x)`, for a condition so rare that a branch is quicker."""
    if isinstance(x, Traced):
        return x.apply("where_rarely", condition, function, x)
    if not np.any(condition):
        return x
    # On an array, NumPy lets integers wrap around without a warning.
    return where(condition, function(np.atleast_1d(x)).reshape(np.shape(x)), x)

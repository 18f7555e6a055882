"""Passes over vectors, written once as NumPy code, with the same bits whether compiled or not.

A sum has one order on every processor. Within a block of BLOCK terms, term i goes into lane
i mod LANES, as long as whole rows of lanes are left. The lanes are folded in halves, and the
remaining terms are added one by one. So are the blocks' sums.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import WAITING, Function

LANES = 16
BLOCK = 16384
"""NumPy works on one block at a time, so that its temporaries stay small and cached."""

Real = TypeVar("Real", float, Vector)


class Traced:
    """Stands for a vector while a pass is compiled. `rows.py` has its arithmetic."""

    def apply(self, operation: str, *operands: Any) -> Any:
        raise NotImplementedError


class _Largest(np.float64):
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
        else:  # Within a pass that is being compiled.
            return formula(*operands)
        if len(operand) <= BLOCK:
            return formula(*operands)
        parts = [
            formula(*(v[at : at + BLOCK] if isinstance(v, np.ndarray) else v for v in operands))
            for at in range(0, len(operand), BLOCK)
        ]
        if isinstance(parts[0], tuple):
            return tuple(map(_joined, zip(*parts, strict=True)))
        return None if parts[0] is None else _joined(parts)

    return cast(Function, traced_as("pass", in_blocks))


def elementwise(formula: Function) -> Function:
    """A function of numbers without branches. It takes vectors as well, in a pass or outside."""
    return traced_as("elementwise", formula)


def traced_as(kind: str, function: Function) -> Function:
    """Mark a function that `lanes.py` compiles, in the way that `kind` names."""
    function.traced_as = kind  # type: ignore[attr-defined]
    WAITING.append(("fused_kernel", function))
    return function


def _joined(parts: Any) -> Any:
    return np.max(parts) if isinstance(parts[0], _Largest) else np.add.accumulate(parts)[-1]


def total(terms: Any) -> float:
    """Within a pass, the sum of the terms."""
    if isinstance(terms, Traced):
        return cast(float, terms.apply("total", terms))
    if len(terms) > BLOCK:
        blocks = [total(terms[at : at + BLOCK]) for at in range(0, len(terms), BLOCK)]
        return cast(float, _joined(blocks))
    result, in_rows = 0.0, len(terms) - len(terms) % LANES
    if in_rows:
        lanes = np.add.reduce(terms[:in_rows].reshape(-1, LANES)).tolist()
        a, b, c, d, e, f, g, h, i, j, k, m, n, o, p, q = lanes
        result += (((a + i) + (e + n)) + ((c + k) + (g + p))) + (
            ((b + j) + (f + o)) + ((d + m) + (h + q))
        )
    for term in terms[in_rows:].tolist():  # Python's own sum compensates, from 3.12 on.
        result += term
    return np.float64(result)


def max_abs(entries: Any) -> float:
    """Within a pass, the largest magnitude. A NaN wins."""
    if isinstance(entries, Traced):
        return cast(float, entries.apply("max_abs", entries))
    return _Largest(np.maximum.reduce(np.abs(entries), initial=0.0))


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


def entry_of(table: tuple[int, ...], index: Any) -> Any:
    """Within a `repair` of `repaired`, `table[index]`."""
    return (
        index.apply("entry_of", table, index)
        if isinstance(index, Traced)
        else np.take(table, index)
    )


def repaired(x: Any, condition: Any, repair: Callable[[Any], Any]) -> Any:
    """`where(condition, repair(x), x)`, for a condition so rare that it pays to look first."""
    if isinstance(x, Traced):
        return x.apply("repaired", x, condition, repair)
    if not np.any(condition):
        return x
    # On an array, NumPy lets integers wrap around without a warning.
    return where(condition, repair(np.atleast_1d(x)).reshape(np.shape(x)), x)

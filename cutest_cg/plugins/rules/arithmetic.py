"""Replacements for the operations that NumPy, Numba and processors each round in their own way.

What is not a float or a vector of floats gets the original operation, and is not compiled.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from cutest_cg.jit import elementary, fused
from cutest_cg.jit.decorators import allocating, compiled_as
from cutest_cg.solver.core.blas import dot


def _is_vector(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype == np.float64


def _with_fallback(original: Callable[..., Any], fits: Callable[[Any], bool], ours: Any) -> Any:
    @compiled_as(ours)
    def replacement(*operands: Any) -> Any:
        return ours(*operands) if all(map(fits, operands)) else original(*operands)

    return replacement


def _is_number(value: Any) -> bool:
    return isinstance(value, float | int)


def _dot(u: Any, v: Any) -> Any:
    if len(u) != len(v):
        raise ValueError("The vectors of an inner product must have one length.")
    return dot(np.ascontiguousarray(u), np.ascontiguousarray(v))


@fused.fused_kernel
def _total(v: Any) -> Any:
    return fused.total(v)


def _power(x: Any, p: Any) -> Any:
    base, result = np.float64(x), np.float64(1.0)
    if p == 0.5:
        return fused.sqrt(base)
    if not (abs(p) <= 4096 and p == int(p)):
        return elementary.exp(p * elementary.log(base))
    count = int(abs(p))
    while count:
        result = result * base if count & 1 else result
        base, count = base * base, count >> 1
    return result if p >= 0 else 1.0 / result


@compiled_as(_power)
def power(x: Any, p: Any) -> Any:
    is_integer = isinstance(x, int) and isinstance(p, int) and p >= 0
    return _power(x, p) if _is_number(x) and _is_number(p) and not is_integer else x**p


@allocating
def square(x: Any) -> Any:
    return x * x


@allocating
def as_int(x: Any) -> int:
    """Parameters arrive as floats, which `range` would refuse."""
    if x != int(x):
        raise ValueError("range takes whole numbers only.")
    return int(x)


def _exp(x: Any) -> Any:
    return elementary.exp(np.float64(x))


def _log(x: Any) -> Any:
    return elementary.log(np.float64(x))


def _sum(v: Any) -> Any:
    return _total(np.ascontiguousarray(v))


def _norm(v: Any) -> Any:
    w = np.ascontiguousarray(v)
    return fused.sqrt(dot(w, w))


matmul = _with_fallback(operator.matmul, _is_vector, _dot)
_KINDS: list[tuple[Any, Any, list[Any]]] = [
    (_dot, _is_vector, [np.dot, np.inner, np.vdot]),
    (_sum, _is_vector, [np.sum, sum]),
    (_norm, _is_vector, [np.linalg.norm]),
    (_power, _is_number, [math.pow, np.power, pow]),
    (_exp, _is_number, [math.exp, np.exp]),
    (_log, _is_number, [math.log, np.log]),
]
FUNCTIONS = {
    (id(original), ours.__code__.co_argcount): _with_fallback(original, fits, ours)
    for ours, fits, originals in _KINDS
    for original in originals
}
"""By the `id` of the original and the number of its arguments."""
METHODS = {
    ("dot", 1): _with_fallback(lambda u, v: u.dot(v), _is_vector, _dot),
    ("sum", 0): _with_fallback(lambda v: v.sum(), _is_vector, _sum),
}

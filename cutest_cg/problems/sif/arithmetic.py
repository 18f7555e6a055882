"""The arithmetic of the data part, on numbers and on vectors, with the decoder's rounding."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit import elementary
from cutest_cg.problems.sif.limits import MAX_INTEGER

_EXACT_POWERS = np.array([float(10**exponent) for exponent in range(23)])


def rounded(values: Vector) -> Vector:
    """To 11 significant digits, exactly as if printed and read again, which CUTEst does."""
    with np.errstate(all="ignore"):
        shift = np.nan_to_num(10 - np.floor(np.log10(abs(values))))
        power = _EXACT_POWERS[shift.clip(0, 22).astype(np.int64)]
        scaled = values * power
        digits = np.rint(scaled)
        # One division of exact numbers rounds correctly. Only near a tie can `digits` be wrong.
        is_sure = (abs(scaled - digits) < 0.499) & (abs(scaled) >= 1e10) & (abs(scaled) < 1e11)
    result: Vector = digits / power
    rest = ~is_sure & (values != 0)
    distinct, places = np.unique(values[rest], return_inverse=True)
    result[rest] = np.array([float(f"{value:.10e}") for value in distinct.tolist()])[places]
    return result


def to_integer(value: Any) -> Any:
    """Rounds towards zero."""
    is_vector = isinstance(value, np.ndarray)
    if not (abs(value).max() if is_vector else abs(value)) <= MAX_INTEGER:
        raise OverflowError(f"an integer must not exceed {MAX_INTEGER:,} in size.")
    return value.astype(np.int64, copy=False) if is_vector else int(value)


def to_real(value: Any) -> Any:
    """The decoder converts integers through single precision."""
    return np.float64(np.float32(value))


def _quotient(dividend: Any, divisor: Any) -> Any:
    if not (divisor.all() if isinstance(divisor, np.ndarray) else divisor):
        raise ArithmeticError("an integer is divided by zero.")
    return dividend / divisor  # With 32 bits, no rounding carries this across an integer.


def _log10(x: Any) -> Any:
    result = elementary.log(x) / 2.302585092994046
    nearest = np.nan_to_num(np.rint(result)).clip(0, 22)
    return np.where(_EXACT_POWERS[nearest.astype(np.int64)] == x, nearest, result)[()]


def _sinh(x: Any) -> Any:
    """Taylor's series where the exponentials would cancel."""
    series = 1.0
    for k in range(18, 0, -2):
        series = 1.0 + series * x * x / (k * (k + 1))
    return np.where(abs(x) < 1, x * series, (elementary.exp(x) - elementary.exp(-x)) / 2)[()]


def _cosh(x: Any) -> Any:
    return (elementary.exp(x) + elementary.exp(-x)) / 2


def _tanh(x: Any) -> Any:
    x = np.clip(x, -40.0, 40.0)
    return _sinh(x) / _cosh(x)


def _cosine_from_sine(x: Any) -> Any:
    return np.sqrt((1 - x) * (1 + x))


def _angle(y: Any, x: Any) -> Any:
    return np.where(np.isnan(x + y), math.nan, elementary.atan2(y, x))[()]


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "ABS": abs,
    "SQRT": np.sqrt,
    "EXP": elementary.exp,
    "LOG": elementary.log,
    "LOG10": _log10,
    "SIN": elementary.sin,
    "COS": elementary.cos,
    "TAN": elementary.tan,
    "ARCSIN": lambda x: _angle(x, _cosine_from_sine(x)),
    "ARCCOS": lambda x: _angle(_cosine_from_sine(x), x),
    "ARCTAN": lambda x: _angle(x, 1.0),
    "HYPSIN": _sinh,
    "HYPCOS": _cosh,
    "HYPTAN": _tanh,
}
REAL_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": np.divide,
}
INTEGER_OPERATIONS = REAL_OPERATIONS | {"/": _quotient}

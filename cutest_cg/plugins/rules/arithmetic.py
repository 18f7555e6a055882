"""The operations that a compiled rule may use. Each has one implementation for both speeds.

Every number is a NumPy float64 and every vector a contiguous array of them. An implementation uses
only what IEEE 754 fixes to the last bit, and the package's own sums and elementary functions.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

from cutest_cg.jit import elementary, fused
from cutest_cg.jit.decorators import allocating
from cutest_cg.solver.core.blas import dot

_ZERO, _ONE = np.float64(0.0), np.float64(1.0)
_MOST_FACTORS = 4096
"""Up to this exponent, repeated squaring is at least as accurate as exp and log."""


@allocating
def _power(x: Any, p: Any) -> Any:
    if p == 0.5:
        return np.sqrt(x)
    is_whole = p == np.floor(p)
    if is_whole and abs(p) <= _MOST_FACTORS:
        base, result, count = x, _ONE, int(abs(p))
        while count:
            result = result * base if count & 1 else result
            base, count = base * base, count >> 1
        if p >= 0:
            return result
        if abs(result) < math.inf:
            return 1.0 / result
    if -math.inf < x < 0 and not is_whole:
        return np.float64(math.nan)
    size = _ONE if abs(x) == 1 else elementary.exp(p * elementary.log(abs(x)))
    return _copysign(size, x) if abs(np.fmod(p, 2.0)) == 1 else size


@allocating
def _copysign(size: Any, sign: Any) -> Any:
    """The sign of a NaN, which differs between processors, counts as positive."""
    return -abs(size) if sign < 0 or _ONE / sign < 0 else abs(size)


@allocating
def _modulo(a: Any, b: Any) -> Any:
    """a - b floor(a / b), with the sign of b as in Python."""
    rest = np.fmod(a, b)
    if rest == 0:
        return _copysign(rest, b)
    return rest + b if (rest < 0) != (b < 0) else rest


@allocating
def _floor_divide(a: Any, b: Any) -> Any:
    """The whole number q with a = q b + a % b."""
    if b == 0:
        return a / b
    rest = np.fmod(a, b)
    quotient = np.rint((a - rest) / b)
    if rest != 0 and (rest < 0) != (b < 0):
        quotient -= 1.0
    return _copysign(quotient, a / b) if quotient == 0 else quotient


@allocating
def _max(a: Any, b: Any) -> Any:
    """Python's: the first, unless the second is greater. So only a NaN that is first stays."""
    return b if b > a else a


@allocating
def _min(a: Any, b: Any) -> Any:
    return b if b < a else a


@allocating
def _maximum(a: Any, b: Any) -> Any:
    """NumPy's: NaN if either is."""
    return b if b > a or b != b else a


@allocating
def _minimum(a: Any, b: Any) -> Any:
    return b if b < a or b != b else a


@allocating
def _maxima(a: Any, b: Any) -> Any:
    return np.where((b > a) | (b != b), b, a)


@allocating
def _minima(a: Any, b: Any) -> Any:
    return np.where((b < a) | (b != b), b, a)


@allocating
def _greatest(v: Any) -> Any:
    """Python's max of a vector."""
    best = v[0]
    for entry in v:
        best = entry if entry > best else best
    return best


@allocating
def _sign(x: Any) -> Any:
    return _ONE if x > 0 else -_ONE if x < 0 else abs(x)


@fused.fused_kernel
def _sum(v: Any) -> Any:
    return fused.total(v)


@allocating
def is_domain_error(result: Any, x: Any, y: Any) -> Any:
    """Whether a function of `math` raises, where IEEE arithmetic makes `result` of x and y."""
    if math.isnan(result):
        return not (math.isnan(x) or math.isnan(y))
    return math.isinf(result) and math.isfinite(x) and math.isfinite(y)


@allocating
def is_whole(x: Any) -> Any:
    """Whether it is an integer that an int64 holds, with room for a difference of two."""
    return x == np.floor(x) and abs(x) < 2.0**62


class Operation(NamedTuple):
    result: str
    """n for a number, b for a bool, v for a vector."""
    code: str
    """An expression in the operands {0}, {1}, ..., and in the names of `IMPLEMENTATIONS`."""


IMPLEMENTATIONS: dict[str, Callable[..., Any]] = {
    cast(Any, function).__name__.strip("_"): function
    for function in (
        *(_power, _copysign, _modulo, _floor_divide, _sign, _sum, dot, _greatest),
        *(_max, _min, _maximum, _minimum, _maxima, _minima, is_domain_error, is_whole),
        *(elementary.exp, elementary.log, elementary.sin, elementary.cos, elementary.tan),
        *(np.sqrt, np.absolute, np.floor, np.ceil, np.trunc, np.rint, np.square, np.amax, np.amin),
        *(np.float64, np.zeros_like, np.full, math.isnan, math.isinf, math.isfinite),
        *(int, len, range),
    )
}
_ENTRYWISE = "nn>n nv>v vn>v vv>v"
_TABLE: list[tuple[list[Any], str, str]] = [
    ([operator.add], _ENTRYWISE, "{0} + {1}"),
    ([operator.sub], _ENTRYWISE, "{0} - {1}"),
    ([operator.mul], _ENTRYWISE, "{0} * {1}"),
    ([operator.truediv], _ENTRYWISE, "{0} / {1}"),
    ([operator.neg], "n>n v>v", "-{0}"),
    ([operator.pos, float, np.float64], "n>n", "{0}"),
    ([operator.floordiv], "nn>n", "{floor_divide}({0}, {1})"),
    ([operator.mod], "nn>n", "{modulo}({0}, {1})"),
    ([operator.pow, pow, math.pow, np.power], "nn>n", "{power}({0}, {1})"),
    ([np.square], "n>n v>v", "{square}({0})"),
    ([abs, np.abs], "n>n v>v", "{absolute}({0})"),
    ([math.fabs], "n>n", "{absolute}({0})"),
    ([np.sqrt], "n>n v>v", "{sqrt}({0})"),
    ([math.sqrt], "n>n", "{sqrt}({0})"),
    ([math.exp, np.exp], "n>n", "{exp}({0})"),
    ([math.log, np.log], "n>n", "{log}({0})"),
    ([math.sin, np.sin], "n>n", "{sin}({0})"),
    ([math.cos, np.cos], "n>n", "{cos}({0})"),
    ([math.tan, np.tan], "n>n", "{tan}({0})"),
    ([np.floor], "n>n", "{floor}({0})"),
    ([np.ceil], "n>n", "{ceil}({0})"),
    # Adding zero makes 0 of -0, which Python's integers lack and NumPy's max may or may not give.
    ([math.floor], "n>n", "{floor}({0}) + 0.0"),
    ([math.ceil], "n>n", "{ceil}({0}) + 0.0"),
    ([int], "n>n", "{trunc}({0}) + 0.0"),
    ([round], "n>n", "{rint}({0}) + 0.0"),
    ([np.max, np.amax], "v>n", "{amax}({0}) + 0.0"),
    ([np.min, np.amin], "v>n", "{amin}({0}) + 0.0"),
    ([np.sign], "n>n", "{sign}({0})"),
    ([math.copysign, np.copysign], "nn>n", "{copysign}({0}, {1})"),
    ([math.isnan, np.isnan], "n>b", "{isnan}({0})"),
    ([math.isinf, np.isinf], "n>b", "{isinf}({0})"),
    ([math.isfinite, np.isfinite], "n>b", "{isfinite}({0})"),
    ([bool], "n>b", "{0} != 0.0"),
    ([max], "nn>n", "{max}({0}, {1})"),
    ([min], "nn>n", "{min}({0}, {1})"),
    ([max], "v>n", "{greatest}({0})"),
    ([min], "v>n", "-{greatest}(-{0})"),
    ([np.maximum], "nn>n", "{maximum}({0}, {1})"),
    ([np.minimum], "nn>n", "{minimum}({0}, {1})"),
    ([np.maximum], "nv>v vn>v vv>v", "{maxima}({0}, {1})"),
    ([np.minimum], "nv>v vn>v vv>v", "{minima}({0}, {1})"),
    ([np.clip], "nnn>n", "{minimum}({maximum}({0}, {1}), {2})"),
    ([np.clip], "vnn>v", "{minima}({maxima}({0}, {1}), {2})"),
    ([operator.matmul, np.dot, np.inner, np.vdot], "vv>n", "{dot}({0}, {1})"),
    ([sum, np.sum], "v>n", "{sum}({0})"),
    ([np.mean], "v>n", "{sum}({0}) / {len}({0})"),
    ([np.linalg.norm], "v>n", "{sqrt}({dot}({0}, {0}))"),
    ([len], "v>n", "{float64}({len}({0}))"),
    ([np.copy, np.array], "v>v", "{0}.copy()"),
    ([np.zeros_like], "v>v", "{zeros_like}({0})"),
]
OPERATIONS = {
    (id(function), operands): Operation(result, code)
    for functions, signatures, code in _TABLE
    for function in functions
    for operands, result in (signature.split(">") for signature in signatures.split())
}
"""By the `id` of what the user calls, and the letters of its operands."""
KNOWN = {identity for identity, _ in OPERATIONS}
VECTOR_METHODS = ("dot", "sum", "mean", "max", "min", "copy")
"""Each means NumPy's function of that name."""
GIVE_INTEGERS = (int, round, math.floor, math.ceil)
"""These raise for inf and NaN."""
HAVE_DOMAINS = (math.sqrt, math.exp, math.log, math.pow, math.sin, math.cos, math.tan)

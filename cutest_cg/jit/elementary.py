"""Elementary functions from arithmetic alone, since libraries differ in their last bits.

They take a number, an array, or a traced value. `exp`, `log`, `sin` and `cos` are within
two units in the last place, and `tan` and `atan2` within four. Reducing an angle adds an absolute
error of 1e-24 at most, or 1e-15 beyond `LARGE_ANGLE`.
"""

import math
from collections.abc import Callable
from typing import Any, Protocol, cast

from cutest_cg.jit.fused import Real, elementwise, from_bits, lookup, to_bits, where, where_rarely

ROUNDER = 1.5 * (1 << 52)
"""Adding this rounds to an integer, and leaves that integer in the lowest bits."""

_ROUNDER_BITS = 0x4338 << 48
_ONE_BITS = 0x3FF << 52
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_SMALLEST_NORMAL = 2.2250738585072014e-308
_TO_NORMAL = float(1 << 54)

# ln 2 as a sum. The first part has 32 bits, so its product with an exponent is exact.
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10

LARGE_ANGLE = float(1 << 26)
# pi / 2 as a sum. The first two parts have 27 bits, so their products with a quadrant are exact.
_HALF_PI = (1.570796325802803, 9.92093629470503e-10, -4.9789962505147994e-17)
# The first 1120 bits of 1 / (2 pi), and the 64 that end at each multiple of 32 of them.
_TURN_BITS = int(
    "28be60db9391054a7f09d5f47d4d377036d8a5664f10e4107f9458eaf7aef1586dc91b"
    "8e909374b801924bba827464873f877ac72c4a69cfba208d7d4baed1213a671c09ad17"
    "df904e64758e60d4ce7d272117e2ef7e4a0ec7fe25fff7816603fbcbc462d6829b47db"
    "4d9fb3c9f2c26dd3d18fd9a797fa8b5d49eeb1faf97c5ecf41ce7de294a4ba9afed7ec",
    16,
)
_TURN_WINDOWS = tuple(
    ((_TURN_BITS >> shift) + (1 << 63)) % (1 << 64) - (1 << 63) for shift in range(1120, -1, -32)
)

# Interpolants at Chebyshev nodes of |r| <= 1.012 pi / 4, computed with 60 digits. With z = r^2,
# sin r = r + r z SIN(z) and cos r = 1 + z COS(z).
_SIN = (
    -0.16666666666666663,
    0.008333333333330646,
    -0.0001984126983630765,
    2.7557315871465706e-06,
    -2.505108425965583e-08,
    1.591474185166651e-10,
)
_COS = (
    -0.5,
    0.041666666666666664,
    -0.0013888888888887209,
    2.48015872984836e-05,
    -2.75573171271646e-07,
    2.087611649929557e-09,
    -1.1380513246461508e-11,
)
# Taylor's series: atan r = r + r z ATAN(z) for |r| <= tan(pi / 8).
_ATAN = tuple((1.0 if k % 2 else -1.0) / (2 * k + 3) for k in range(20))


class _Unary(Protocol):
    def __call__(self, x: Real, /) -> Real: ...


def _unary(formula: Callable[[Any], Any]) -> _Unary:
    """An elementwise function that gives a number for a number, and a vector for a vector."""
    return cast(_Unary, elementwise(formula))


@elementwise
def squared(x: Real) -> Real:
    """Unlike `x ** 2`, this never calls the C library."""
    return x * x


@elementwise
def cubed(x: Real) -> Real:
    return x * x * x


@elementwise
def fourth(x: Real) -> Real:
    return squared(x * x)


def _polynomial(x: Any, coefficients: tuple[float, ...]) -> Any:
    """sum_k c_k x^k by Estrin's scheme, whose steps do not wait for each other as Horner's do."""
    terms = list(coefficients)
    while True:
        pairs = [low + high * x for low, high in zip(terms[::2], terms[1::2], strict=False)]
        terms = pairs + terms[2 * len(pairs) :]
        if len(terms) == 1:
            return terms[0]
        x = x * x


def _power_of_two(rounded: Any) -> Any:
    """2^k, given k + ROUNDER."""
    return from_bits((to_bits(rounded) + 1023) << 52)


@_unary
def exp(x: Any) -> Any:
    """2^k (1 + r + r^2 p(r)), where k = round(x / ln 2), r = x - k ln 2 and p has degree 9."""
    # The result is 0 or infinite at these limits. NaN fails both tests and passes through.
    x = where(x < -746.0, -746.0, x)
    x = where(x > 710.0, 710.0, x)
    rounded = x * 1.4426950408889634 + ROUNDER
    k = rounded - ROUNDER
    r = (x - k * _LN2_HIGH) - k * _LN2_LOW
    z = r * r
    # (exp r - 1 - r) / r^2, interpolated at Chebyshev nodes of |r| <= 0.3467. The terms are
    # paired so that they do not wait for each other.
    low = (0.5000000000000001 + 0.16666666666666669 * r) + z * (
        0.04166666666662403 + 0.008333333333329997 * r
    )
    middle = (0.001388888891726128 + 0.00019841269863288475 * r) + z * (
        2.48015212220707e-05 + 2.7557268151821757e-06 * r
    )
    high = 2.762012357888969e-07 + 2.5100517067561994e-08 * r
    reduced = 1.0 + (r + z * (low + (z * z) * (middle + (z * z) * high)))
    # 2^k is applied in halves, because it may be out of range when the result is not.
    half = 0.5 * k + ROUNDER
    return reduced * _power_of_two(half) * _power_of_two(rounded - (half - ROUNDER))


@_unary
def log(x: Any) -> Any:
    """k ln 2 + 2 atanh r, where x = 2^k (1 + u), sqrt(1/2) <= 1 + u < sqrt(2), r = u / (2 + u)."""
    subnormal = x < _SMALLEST_NORMAL
    bits = to_bits(x * where(subnormal, _TO_NORMAL, 1.0))
    biased = ((bits + (_ONE_BITS - _SQRT_HALF_BITS)) >> 52) & 0x7FF
    k = from_bits(biased | _ROUNDER_BITS) - where(subnormal, ROUNDER + 1077.0, ROUNDER + 1023.0)
    u = from_bits(bits - (biased << 52) + _ONE_BITS) - 1.0
    r = u / (2.0 + u)  # So 2 r = u - r u.
    z = r * r
    w = z * z
    # (2 atanh r - 2 r) / r^3, interpolated at Chebyshev nodes of |r| <= 0.1716.
    low = (0.666666666666667 + 0.3999999999989931 * z) + w * (
        0.2857142862606338 + 0.22222211120449298 * z
    )
    high = (0.1818289017031397 + 0.15331686868638428 * z) + w * 0.14616878919029822
    regular = k * _LN2_HIGH + (u - (r * (u - z * (low + (w * w) * high)) - k * _LN2_LOW))
    return where(x > 0.0, where(x < math.inf, regular, x), where(x == 0.0, -math.inf, math.nan))


def _reduce_large_angle(x: Any) -> Any:
    """x - 2 pi round(x / (2 pi)) for |x| > LARGE_ANGLE, after Payne and Hanek (1983)."""
    bits = to_bits(x)
    # |x| = mantissa 2^shift. The first `shift` bits of 1 / (2 pi) make whole turns only.
    mantissa = (bits & ((1 << 52) - 1)) | (1 << 52)
    shift = where(abs(x) > LARGE_ANGLE, ((bits >> 52) & 0x7FF) - 1075, 0)
    window, within = (shift >> 5) + 2, 32 - (shift & 31)
    a, b, c, d = ((lookup(_TURN_WINDOWS, window + k) >> within) & 0xFFFFFFFF for k in range(4))
    unit = 1.0 / (1 << 64)
    # The integer product wraps around, and so drops the remaining whole turns.
    turns = (mantissa * ((a << 32) | b) + mantissa * (c * float(1 << 32) + d) * unit) * unit
    return where(x < 0.0, -math.tau, math.tau) * turns + (x - x)  # NaN for an infinite angle.


@elementwise
def sincos(x: Any) -> tuple[Any, Any]:
    """(sin x, cos x) from polynomials in r = x - k pi / 2, where k = round(2 x / pi)."""
    x = where_rarely(abs(x) > LARGE_ANGLE, _reduce_large_angle, x)
    rounded = x * (2.0 / math.pi) + ROUNDER
    quadrant = rounded - ROUNDER
    r = ((x - quadrant * _HALF_PI[0]) - quadrant * _HALF_PI[1]) - quadrant * _HALF_PI[2]
    z = r * r
    sine, cosine = r + r * z * _polynomial(z, _SIN), 1.0 + z * _polynomial(z, _COS)
    # An odd quadrant swaps the two, and the second bit of the quadrant gives the sign.
    odd = to_bits(rounded) << 63
    sign = (to_bits(rounded) << 62) & -(1 << 63)
    return (
        from_bits(to_bits(where(odd < 0, cosine, sine)) ^ sign),
        from_bits(to_bits(where(odd < 0, sine, cosine)) ^ sign ^ odd),
    )


@_unary
def sin(x: Any) -> Any:
    return sincos(x)[0]


@_unary
def cos(x: Any) -> Any:
    return sincos(x)[1]


@_unary
def tan(x: Any) -> Any:
    sine, cosine = sincos(x)
    return sine / cosine


@elementwise
def copysign(size: Any, sign: Any) -> Any:
    return from_bits(to_bits(abs(size)) | (to_bits(sign) & -(1 << 63)))


@elementwise
def atan2(y: Any, x: Any) -> Any:
    """The angle of the finite point (x, y), between -pi and pi.

    Symmetry leaves atan t for 0 <= t <= 1. Above tan(pi / 8), it is pi / 4 + atan((t-1) / (t+1)).
    """
    steep = abs(y) > abs(x)
    low, high = where(steep, abs(x), abs(y)), where(steep, abs(y), abs(x))
    shift = low > 0.41421356237309503 * high
    r = where(shift, low - high, low) / where(shift, low + high, where(high == 0.0, 1.0, high))
    angle = where(shift, math.pi / 4.0, 0.0) + (r + r * (r * r) * _polynomial(r * r, _ATAN))
    angle = where(steep, math.pi / 2.0 - angle, angle)
    return copysign(where(to_bits(x) < 0, math.pi - angle, angle), y)


@elementwise
def power(base: Any, exponent: Any) -> Any:
    """exp(exponent log|base|), signed as in C. The relative error is about 2e-16 |log result|."""
    size = where(exponent == 0.0, 1.0, exp(exponent * log(abs(base))))
    half = 0.5 * exponent
    is_integer, is_even = (
        (exponent + ROUNDER) - ROUNDER == exponent,
        (half + ROUNDER) - ROUNDER == half,
    )
    return where(base < 0.0, where(is_even, size, where(is_integer, -size, math.nan)), size)

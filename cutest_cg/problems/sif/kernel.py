"""The one kernel of all SIF problems: it interprets a tape of vector operations.

`data` holds all that it needs, and an address is a position in `data`. It begins with the integers
that `Header` names, and x follows. The tape is a row of blocks. A block is the length of its
vectors, the number of its words, and its instructions, which are run on one chunk after another.
An instruction is an `Op` and the four operands t, a, b and c. Each is an address, and 1 if that
moves on with the chunk or else 0.
"""

from collections.abc import Callable
from enum import IntEnum, auto
from typing import Any

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import compiled_as, inline
from cutest_cg.jit.elementary import atan2, copysign, exp, log, power, sincos
from cutest_cg.jit.fused import fused_kernel, sqrt, total, where
from cutest_cg.problems.sif.model import Indices

CHUNK = 512
"""Short enough for a formula's temporaries to stay in the fastest cache."""
X_ADDRESS = 8
_INSTRUCTION_WORDS = 9
_ALL_WHOLE = float(1 << 52)


class Header(IntEnum):
    TAPE = 0
    END_OF_VALUE = 1
    END_OF_GRADIENT = 2
    F_ADDRESS = 3
    ADJOINT_OFFSET = 4
    """How far behind a value the derivative of f by that value lies."""


class Op(IntEnum):
    """Those from ADD on set t to a function of a, b and c, entry by entry."""

    GATHER = auto()  # t = data[a]
    FILL = auto()  # t = a_0
    SCATTER = auto()  # adjoints[t] += a b
    TOTAL = auto()  # t_0 += a'b
    ORDERED_SUM = auto()  # t_0 = c_0 + b'data[a], from the first term to the last
    ADD = auto()
    SUB = auto()
    MUL = auto()
    MULTIPLY_ADD = auto()
    COPY = auto()
    DIV = auto()
    NEG = auto()
    ABS = auto()
    SQRT = auto()
    EXP = auto()
    LOG = auto()
    SINCOS = auto()  # Sets b too.
    POW = auto()
    ATAN2 = auto()
    COPYSIGN = auto()
    TRUNC = auto()
    MIN = auto()
    MAX = auto()
    LESS = auto()
    LESS_EQUAL = auto()
    EQUAL = auto()
    SELECT = auto()


def _assignment(formula: Callable[[Any, Any, Any], Any]) -> Callable[..., None]:
    @fused_kernel
    def assign(t: Vector, a: Vector, b: Vector, c: Vector) -> None:
        t[:] = formula(a, b, c)

    return assign


def _truncated(a: Any) -> Any:
    nearest = where(abs(a) < _ALL_WHOLE, (abs(a) + _ALL_WHOLE) - _ALL_WHOLE, abs(a))
    return copysign(where(nearest > abs(a), nearest - 1.0, nearest), a)


_add = _assignment(lambda a, b, _: a + b)
_sub = _assignment(lambda a, b, _: a - b)
_mul = _assignment(lambda a, b, _: a * b)
_multiply_add = _assignment(lambda a, b, c: a * b + c)
_div = _assignment(lambda a, b, _: a / b)
_neg = _assignment(lambda a, *_: -a)
_abs = _assignment(lambda a, *_: abs(a))
_sqrt = _assignment(lambda a, *_: sqrt(a))
_exp = _assignment(lambda a, *_: exp(a))
_log = _assignment(lambda a, *_: log(a))
_pow = _assignment(lambda a, b, _: power(a, b))
_atan2 = _assignment(lambda a, b, _: atan2(a, b))
_copysign = _assignment(lambda a, b, _: copysign(a, b))
_trunc = _assignment(lambda a, *_: _truncated(a))
_min = _assignment(lambda a, b, _: where(b < a, b, a))
_max = _assignment(lambda a, b, _: where(b > a, b, a))
_less = _assignment(lambda a, b, _: where(a < b, 1.0, 0.0))
_less_equal = _assignment(lambda a, b, _: where(a <= b, 1.0, 0.0))
_equal = _assignment(lambda a, b, _: where(a == b, 1.0, 0.0))
_select = _assignment(lambda a, b, c: where(a != 0.0, b, c))


@fused_kernel
def _copy(target: Vector, source: Vector | float) -> None:
    target[:] = source


@fused_kernel
def _sincos(sine: Vector, angle: Vector, cosine: Vector) -> None:
    sine[:], cosine[:] = sincos(angle)


@fused_kernel
def _dot(a: Vector, b: Vector) -> float:
    return total(a * b)


@inline
def compute(op: int, t: Vector, a: Vector, b: Vector, c: Vector) -> None:
    """Run an operation that works entry by entry."""
    if op == Op.ADD:
        _add(t, a, b, c)
    elif op == Op.SUB:
        _sub(t, a, b, c)
    elif op == Op.MUL:
        _mul(t, a, b, c)
    elif op == Op.MULTIPLY_ADD:
        _multiply_add(t, a, b, c)
    elif op == Op.COPY:
        _copy(t, a)
    elif op == Op.DIV:
        _div(t, a, b, c)
    elif op == Op.NEG:
        _neg(t, a, b, c)
    elif op == Op.ABS:
        _abs(t, a, b, c)
    elif op == Op.SQRT:
        _sqrt(t, a, b, c)
    elif op == Op.EXP:
        _exp(t, a, b, c)
    elif op == Op.LOG:
        _log(t, a, b, c)
    elif op == Op.SINCOS:
        _sincos(t, a, b)
    elif op == Op.POW:
        _pow(t, a, b, c)
    elif op == Op.ATAN2:
        _atan2(t, a, b, c)
    elif op == Op.COPYSIGN:
        _copysign(t, a, b, c)
    elif op == Op.TRUNC:
        _trunc(t, a, b, c)
    elif op == Op.MIN:
        _min(t, a, b, c)
    elif op == Op.MAX:
        _max(t, a, b, c)
    elif op == Op.LESS:
        _less(t, a, b, c)
    elif op == Op.LESS_EQUAL:
        _less_equal(t, a, b, c)
    elif op == Op.EQUAL:
        _equal(t, a, b, c)
    else:
        _select(t, a, b, c)


# Indexed operations are loops when compiled. Unsigned indices skip the test for a negative one.
def _gather_loop(target: Vector, data: Vector, at: Indices) -> None:
    for i in range(len(at)):
        target[i] = data[np.uintp(at[i])]


def _scatter_loop(data: Vector, at: Indices, a: Vector, b: Vector) -> None:
    for i in range(len(at)):
        data[np.uintp(at[i])] += a[i] * b[i]


def _ordered_sum_loop(first: float, data: Vector, at: Indices, weights: Vector) -> float:
    for i in range(len(at)):
        first += weights[i] * data[np.uintp(at[i])]
    return first


@compiled_as(_gather_loop)
def _gather(target: Vector, data: Vector, at: Indices) -> None:
    target[:] = data[at]


@compiled_as(_scatter_loop)
def _scatter(data: Vector, at: Indices, a: Vector, b: Vector) -> None:
    np.add.at(data, at, a * b)


@compiled_as(_ordered_sum_loop)
def _ordered_sum(first: float, data: Vector, at: Indices, weights: Vector) -> float:
    terms = weights * data[at]
    terms[0] += first
    return float(np.add.accumulate(terms)[-1])


@inline
def _run_chunk(data: Vector, words: Indices, code: Indices, start: int, size: int) -> None:
    adjoints = data[words[Header.ADJOINT_OFFSET.value] :]
    for at in range(0, len(code), _INSTRUCTION_WORDS):
        op = int(code[at])
        i, j = code[at + 1] + start * code[at + 2], code[at + 3] + start * code[at + 4]
        k, m = code[at + 5] + start * code[at + 6], code[at + 7] + start * code[at + 8]
        t, a, b, c = data[i : i + size], data[j : j + size], data[k : k + size], data[m : m + size]
        if op >= Op.ADD:
            compute(op, t, a, b, c)
        elif op == Op.GATHER:
            _gather(t, data, words[j : j + size])
        elif op == Op.FILL:
            _copy(t, a[0])
        elif op == Op.SCATTER:
            _scatter(adjoints, words[i : i + size], a, b)
        elif op == Op.TOTAL:
            t[0] += _dot(a, b)
        else:
            t[0] = _ordered_sum(t[0] if start else c[0], data, words[j : j + size], b)


def interpret(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """Run the tape up to f, and on to its end if the gradient is wanted."""
    words = data.view(np.int64)
    _copy(data[X_ADDRESS : X_ADDRESS + len(x)], x)
    at = words[Header.TAPE.value]
    end = words[Header.END_OF_GRADIENT.value if gradient else Header.END_OF_VALUE.value]
    while at < end:
        count, code = words[at], words[at + 2 : at + 2 + words[at + 1]]
        for start in range(0, count, CHUNK):
            _run_chunk(data, words, code, start, min(CHUNK, count - start))
        at += 2 + len(code)
    if gradient:
        _copy(g, data[X_ADDRESS + words[Header.ADJOINT_OFFSET.value] :][: len(g)])
    return float(data[words[Header.F_ADDRESS.value]])

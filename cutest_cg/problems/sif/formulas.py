"""Build a formula step by step, and express Fortran's intrinsic functions in its few operations."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from cutest_cg.jit import elementary
from cutest_cg.problems.sif.model import Formula, Operation

_FOLDED: dict[str, Callable[..., Any]] = {
    **{name: getattr(operator, name) for name in ("neg", "abs", "add", "sub", "mul")},
    **{name: getattr(elementary, name) for name in ("exp", "log", "sin", "cos", "tan", "atan2")},
    **{name: getattr(np, name) for name in ("sqrt", "trunc", "copysign", "less", "less_equal")},
    **{"div": operator.truediv, "min": np.minimum, "max": np.maximum, "equal": np.equal},
}
_MAX_MULTIPLIED_POWER = 1024
_SPLITTER = 2.0**29 + 1.0


class Builder:
    """Values are positions in the list of steps. Equal steps are shared, and constants folded."""

    def __init__(self) -> None:
        self._steps: list[Operation] = []
        self._positions: dict[tuple[str, tuple[int, ...], str], int] = {}

    def _append(self, step: Operation) -> int:
        key = step.name, step.operands, step.value.hex()  # Tells -0 from 0, and matches NaN.
        if key not in self._positions:
            self._positions[key] = len(self._steps)
            self._steps.append(step)
        return self._positions[key]

    def leaf(self, name: str, value: float) -> int:
        return self._append(Operation(name, (), float(value)))

    def constant(self, value: float) -> int:
        return self.leaf("constant", value)

    def known(self, position: int) -> float | None:
        step = self._steps[position]
        return step.value if step.name == "constant" else None

    def __call__(self, name: str, *operands: int) -> int:
        values = [*map(self.known, operands)]
        if name == "select" and values[0] is not None:
            return operands[1] if values[0] else operands[2]
        if name == "mul" and 1.0 in values:
            return operands[1 - values.index(1.0)]
        if name in _FOLDED and None not in values:
            with np.errstate(all="ignore"):
                return self.constant(_FOLDED[name](*map(np.float64, values)))
        return self._append(Operation(name, operands))

    def formula(self, value: int, gradient: Sequence[int]) -> Formula:
        """The steps that these results need."""
        needed = {value, *gradient}
        for position in reversed(range(len(self._steps))):
            if position in needed:
                needed.update(self._steps[position].operands)
        new = {old: position for position, old in enumerate(sorted(needed))}
        steps = (self._steps[old] for old in new)
        kept = (step._replace(operands=tuple(new[i] for i in step.operands)) for step in steps)
        return Formula(tuple(kept), new[value], tuple(new[i] for i in gradient))

    def scaled(self, factor: float, x: int) -> int:
        return self("mul", self.constant(factor), x)

    def shifted(self, term: float, x: int) -> int:
        return self("add", self.constant(term), x)

    def power(self, x: int, exponent: int) -> int:
        """A constant whole exponent is multiplied out, by repeated squaring."""
        p, base = self.known(exponent), self.known(x)
        if p is None or not (abs(p) <= _MAX_MULTIPLIED_POWER and p.is_integer()):
            if p is not None and base is not None and base > 0.0:
                return self("exp", self.scaled(p, self("log", x)))
            return self("sqrt", x) if p == 0.5 else self("pow", x, exponent)
        result = one = self.constant(1.0)
        for bit in f"{int(abs(p)):b}":
            result = self("mul", self("mul", result, result), x if bit == "1" else one)
        return self("div", one, result) if p < 0 else result

    def to_single(self, x: int) -> int:
        """x rounded to 24 bits, by Veltkamp's splitting unless it is constant."""
        if (value := self.known(x)) is not None:
            with np.errstate(all="ignore"):
                return self.constant(float(np.float32(value)))
        spread = self.scaled(_SPLITTER, x)
        return self("sub", spread, self("sub", spread, x))

    def nearest(self, x: int) -> int:
        return self("trunc", self("add", x, self("copysign", self.constant(0.5), x)))

    def expm1(self, x: int) -> int:
        """Near 0, Kahan's (u - 1) x / log u with u = exp x."""
        u = self("exp", x)
        plain = self.shifted(-1.0, u)
        mended = self("div", self("mul", plain, x), self("log", u))
        near = self("select", self("equal", u, self.constant(1.0)), x, mended)
        return self("select", self("less", self("abs", x), self.constant(0.5)), near, plain)

    def tanh(self, x: int) -> int:
        """-t / (t + 2) with t = exp(-2 |x|) - 1, and the sign of x."""
        t = self.expm1(self.scaled(-2.0, self("abs", x)))
        return self("copysign", self("div", t, self.shifted(2.0, t)), x)

    def cathetus(self, x: int) -> int:
        """sqrt(1 - x^2)"""
        return self("sqrt", self("mul", self.shifted(1.0, self("neg", x)), self.shifted(1.0, x)))

    def erfc_scaled(self, x: int) -> int:
        """exp(x^2) erfc x. For x >= 0 it is (x / pi) times the integral of exp(-t^2) / (t^2 + x^2).

        The midpoint rule with the step 1/2 gives that to rounding error, if for x < 2 pi the
        poles' term 2 exp(x^2) / (1 + exp(4 pi x)) is added.
        """
        size, square = self("abs", x), self("mul", x, x)
        nodes = [(0.25 + 0.5 * i) * (0.25 + 0.5 * i) for i in reversed(range(13))]
        weights = (self("exp", self.constant(-node)) for node in nodes)
        terms = (
            self("div", w, self.shifted(t, square)) for w, t in zip(weights, nodes, strict=True)
        )
        rule = self("mul", self.scaled(1 / math.pi, size), self.total(*terms))
        twice = self.scaled(2.0, self("exp", square))
        poles = self("div", twice, self.shifted(1.0, self("exp", self.scaled(4 * math.pi, size))))
        has_poles = self("less", size, self.constant(2 * math.pi))
        right = self("select", has_poles, self("add", rule, poles), rule)
        return self("select", self("less", x, self.constant(0.0)), self("sub", twice, right), right)

    def total(self, *terms: int) -> int:
        """From first to last."""
        return reduce(lambda a, b: self("add", a, b), terms) if terms else self.constant(0.0)


def _operation(name: str) -> Callable[..., int]:
    return lambda b, *operands: b(name, *operands)


UNARY: dict[str, Callable[[Builder, int], int]] = {
    **{
        name.upper(): _operation(name)
        for name in ("abs", "sqrt", "exp", "log", "sin", "cos", "tan")
    },
    **dict.fromkeys(("INT", "AINT"), _operation("trunc")),
    **dict.fromkeys(("NINT", "ANINT"), Builder.nearest),
    **dict.fromkeys(("DBLE", "REAL"), lambda _, x: x),
    "LOG10": lambda b, x: b("div", b("log", x), b("log", b.constant(10.0))),
    "ATAN": lambda b, x: b("atan2", x, b.constant(1.0)),
    "ASIN": lambda b, x: b("atan2", x, b.cathetus(x)),
    "ACOS": lambda b, x: b("atan2", b.cathetus(x), x),
    "SINH": lambda b, x: b.scaled(0.5, b("sub", b.expm1(x), b.expm1(b("neg", x)))),
    "COSH": lambda b, x: b.scaled(0.5, b("add", b("exp", x), b("exp", b("neg", x)))),
    "TANH": Builder.tanh,
    "ERFC_SCALED": Builder.erfc_scaled,
}
BINARY: dict[str, Callable[[Builder, int, int], int]] = {
    **{name.upper(): _operation(name) for name in ("atan2", "min", "max")},
    "SIGN": _operation("copysign"),
    "MOD": lambda b, x, y: b("sub", x, b("mul", b("trunc", b("div", x, y)), y)),
    "DIM": lambda b, x, y: b("max", b("sub", x, y), b.constant(0.0)),
}

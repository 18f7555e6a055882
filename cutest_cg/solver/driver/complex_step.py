"""The gradient by the complex step, g_i = Im f(x + i h e_i) / h, and a check that f allows it.

The formula holds only if f carries imaginary parts through. So its slope along one direction is
compared with central differences of real values. Their steps range from long to short, since
nothing is known of f's scale, and the neighbours in that range show the error of each.
"""

import math
from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.exceptions import ComplexWarning
from scipy.optimize import OptimizeResult

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError
from cutest_cg.solver.core.precision import EPSILON
from cutest_cg.solver.driver.conversion import as_number
from cutest_cg.solver.driver.differences import Differences
from cutest_cg.solver.status import MESSAGES, Halt

_IMAGINARY_STEP = 1e-20
_REAL_STEPS = [0.01 / 7**k for k in range(16)]
_MARGIN = 30.0
"""A difference refutes the complex step if they are this many of its errors apart."""
_WAY_OUT = "Leave jac out, so that real differences are used, or give the gradient."


class ComplexStep(Differences):
    is_exact = True
    _is_checked = False

    def gradient(self, x: Vector) -> Vector:
        if not self._is_checked:
            self._is_checked = True
            self._check(x)
        return np.array([self._partial(x, i) for i in range(len(x))])

    def errors(self, x: Vector, g: Vector) -> Vector:
        return np.zeros(len(x))

    def confirm(self, result: OptimizeResult) -> None:
        """Check the final point too: a term that is dropped may have been flat at x0."""
        try:
            self._check(result.x)
        except Halt as halt:
            if result.success:
                result.update(success=False, status=halt.status, message=MESSAGES[halt.status])
        result.nfev = self.calls

    def _partial(self, x: Vector, i: int) -> float:
        point, step = x.astype(complex), self._step(x, i, _IMAGINARY_STEP)
        point[i] += 1j * step
        return self._imaginary_part(point) / step

    def _imaginary_part(self, point: Any) -> float:
        try:
            returned = self._call(point)
        except (TypeError, ValueError, ComplexWarning) as error:
            raise UserError(
                "jac='cs' needs an objective that takes complex numbers, but given them it raised"
                f" {type(error).__name__}: {error!s:.200}. {_WAY_OUT}"
            ) from error
        return as_number(np.imag(returned))

    def _check(self, x: Vector) -> None:
        f = self.value(x)
        if not math.isfinite(f):
            return
        # Irregular entries, so that no symmetry of f hides a term.
        direction = np.random.default_rng(0).uniform(0.5, 1.0, len(x)) * np.maximum(1.0, np.abs(x))
        direction[1::2] *= -1.0
        slope = self._imaginary_part(x + 1j * _IMAGINARY_STEP * direction) / _IMAGINARY_STEP
        at_least, at_most = 0.0, math.inf  # What the differences say of the slope's error.
        for real, error, bend in self._real_slopes(x, f, direction):
            gap = abs(real - slope)
            at_most = min(at_most, gap + error)
            if at_most <= max(1e-4 * abs(slope), 0.5 * self._gtol):
                return
            if gap > _MARGIN * error + bend:
                at_least = max(at_least, gap)
        # Where one difference refutes and another agrees, the first had a step that does not suit.
        if 0.0 < at_least < 2.0 * at_most:
            raise UserError(
                "jac='cs' gives a wrong gradient, because the objective drops imaginary parts, as"
                f" abs, np.linalg.norm, np.real and float do. {_WAY_OUT}"
            )

    def _real_slopes(
        self, x: Vector, f: float, direction: Vector
    ) -> Iterator[tuple[float, float, float]]:
        """Central differences, their errors, and how far their two sides differ, as at a kink."""
        recent: deque[float] = deque(maxlen=3)
        for step in _REAL_STEPS:
            ahead, behind = self._probe(x + step * direction), self._probe(x - step * direction)
            if ahead == behind == f:
                return
            recent.append((ahead - behind) / (2.0 * step))
            if len(recent) == 3 and all(map(math.isfinite, recent)):
                error = max(recent) - min(recent) + EPSILON * abs(f) / step
                yield recent[-1], error, abs(ahead - 2.0 * f + behind) / step

    def _probe(self, point: Vector) -> float:
        """The longer steps may leave f's domain, which is no fault of f's."""
        try:
            with np.errstate(all="ignore"):
                return self.value(point)
        except (ArithmeticError, ValueError):
            return math.nan

"""The gradient by finite differences, with a step that suits each variable and f's precision.

A central difference also yields the second difference |f(x + h) - 2 f(x) + f(x - h)|. A step h is
too long if that is large beside f, and too short if rounding hides it and also blurs the slope.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from hashlib import blake2b
from typing import Any, NamedTuple

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.solver.core.precision import SINGLE_EPSILON, fits_single
from cutest_cg.solver.driver.conversion import as_number
from cutest_cg.solver.status import Halt

SCHEMES = ("2-point", "3-point", "cs")
_IMAGINARY_STEP = 1e-20
_MAX_TRIES = 8
_GROWTH, _MAX_STEP_FACTOR, _MIN_CUT = 4.0, 2e4, 1e-3
_MIN_SECOND, _MAX_SECOND = 50.0, 3000.0
"""In units of the noise in f."""
_MAX_NOISE = 1e-4
_REMEMBERED_GRADIENTS = 50


class _Format(NamedTuple):
    epsilon: float
    forward_step: float
    central_step: float
    max_second: float
    """As a share of f: the second difference at four times the step that would be best."""
    kind: type[np.floating[Any]]


_DOUBLE = _Format(2.220446049250313e-16, 1.49e-8, 6.06e-6, 5.9e-10, np.float64)
_SINGLE = _Format(SINGLE_EPSILON, 3.45e-4, 4.92e-3, 3.9e-4, np.float32)


class _Stencil(NamedTuple):
    step: float
    slope: float
    second: float
    """inf if f is not finite on both sides."""
    fall: float
    """How much lower f is on its lower side."""

    @property
    def is_flat(self) -> bool:
        return self.slope == self.second == 0.0


class Differences:
    """The values and gradients of one run. Steps that the caller has chosen are never changed."""

    def __init__(
        self,
        fun: Callable[[Any], Any],
        scheme: str,
        n: int,
        gtol: float,
        absolute_steps: Vector | None = None,
        relative_steps: Vector | None = None,
    ) -> None:
        self.calls = 0
        self.is_exact = scheme == "cs"
        self._fun, self._gtol = fun, gtol
        self._absolute, self._relative = absolute_steps, relative_steps
        self._chosen = absolute_steps is not None or relative_steps is not None
        self._forward = scheme == "2-point"
        self._forward_until = math.nan
        """Forward differences are good enough while the gradient is larger than this."""
        self._step_factor = [1.0] * n
        self._known: dict[bytes, float] = {}
        self._format, self._long_value_seen = _DOUBLE, False
        self._least_size = math.nan
        """A smaller f may be what is left of terms of this size."""
        self._found_noise = 0.0

    def value(self, x: Vector) -> float:
        key = blake2b(x.tobytes(), digest_size=16).digest()
        f = self._known.get(key)
        if f is None:
            if len(self._known) > _REMEMBERED_GRADIENTS * (2 * len(x) + 100):
                self._known = dict(list(self._known.items())[len(self._known) // 2 :])
            self._known[key] = f = float(as_number(self._call(x.copy())))
            self._note_digits(f)
        return f

    def gradient(self, x: Vector) -> Vector:
        variables = range(len(x))
        if self.is_exact:
            return np.array([self._complex_step(x, i) for i in variables])
        f = self.value(x)
        if not math.isfinite(f):
            return np.full(len(x), math.nan)
        is_first = math.isnan(self._least_size)
        if is_first:
            self._least_size = min(1.0, max(abs(f), 1e6 * self._gtol)) or 1.0
        # A forward difference cannot judge its own step, so the second gradient is central.
        if self._forward and (self._chosen or is_first or not math.isnan(self._forward_until)):
            g = np.array([self._forward_slope(x, i, f) for i in variables])
            least = 1e-3 * self._size(f) if is_first else self._forward_until
            if self._chosen or np.abs(g).max() > least:
                return g
            self._forward = False
        stencils = [self._fitted(x, i, f) for i in variables]
        if self._forward:
            self._forward_until = max(self._forward_limit(each, f) for each in stencils)
        return np.array([stencil.slope for stencil in stencils])

    def errors(self, x: Vector, g: Vector) -> Vector:
        """How wrong each entry of the gradient g at x may be. `maxfev` can cut the check short."""
        errors = np.zeros(len(x))
        if self.is_exact:
            return errors
        with suppress(Halt):
            f, steps = self.value(x), [self._step(x, i) for i in range(len(x))]
            errors += [0.5 * self._noise(f) / step for step in steps]
            for i, step in enumerate(steps):
                near = self._central(x, i, f, step)
                if near.is_flat:  # Truly, or because f is rounded.
                    far = self._central(x, i, f, step / _MIN_CUT)
                    errors[i] += far.fall / far.step
                else:
                    far = self._central(x, i, f, 2.0 * step)
                    errors[i] += abs(near.slope + (near.slope - far.slope) / 3.0 - float(g[i]))
        return errors

    def _call(self, x: Any) -> Any:
        returned = self._fun(x)
        self.calls += 1
        return returned

    def _note_digits(self, f: float) -> None:
        if self._long_value_seen or not math.isfinite(f):
            return
        if not fits_single(f):
            self._format, self._long_value_seen = _DOUBLE, True
        elif math.frexp(f)[0] * 65536.0 % 1.0:  # Too many digits to be a round number.
            self._format = _SINGLE

    def _size(self, f: float) -> float:
        return max(abs(f), self._least_size)

    def _noise(self, f: float) -> float:
        return max(self._format.epsilon * abs(f), self._found_noise * self._size(f))

    def _step(self, x: Vector, i: int, usual: float | None = None) -> float:
        size = abs(float(x[i]))
        if self._absolute is not None:
            return float(self._absolute[i])
        if self._relative is not None:
            return float(self._relative[i]) * max(1.0, size)
        return self._step_factor[i] * (usual or self._format.central_step) * max(1.0, size)

    def _moved(self, x: Vector, i: int, step: float) -> tuple[float, float]:
        """f after a step in one variable, and that step as f's own precision holds it."""
        start, point = float(x[i]), x.copy()
        end = start + math.copysign(max(abs(step), 4.0 * self._format.epsilon * abs(start)), step)
        point[i] = self._format.kind(end) if 1e-30 < abs(end) < 1e30 else end
        return self.value(point), float(point[i]) - start

    def _complex_step(self, x: Vector, i: int) -> float:
        point, step = x.astype(complex), self._step(x, i, _IMAGINARY_STEP)
        point[i] += 1j * step
        return as_number(np.imag(self._call(point))) / step

    def _forward_slope(self, x: Vector, i: int, f: float) -> float:
        wanted = self._step(x, i, self._format.forward_step)
        moved, step = self._moved(x, i, wanted)
        if not math.isfinite(moved):
            moved, step = self._moved(x, i, -wanted)
        return (moved - f) / step

    def _forward_limit(self, central: _Stencil, f: float) -> float:
        share = self._format.forward_step / self._format.central_step
        second = central.second if central.second < math.inf else 0.0
        error = (0.5 * share * second + self._noise(f) / share) / central.step
        return max(100.0 * error, 1e-4 * abs(central.slope), 10.0 * self._gtol)

    def _central(self, x: Vector, i: int, f: float, step: float) -> _Stencil:
        (ahead, forth), (behind, back) = self._moved(x, i, step), self._moved(x, i, -step)
        if math.isfinite(ahead) and math.isfinite(behind):
            second = abs((ahead - f) / forth - (behind - f) / back) * step
            fall = max(f - min(ahead, behind), 0.0)
            return _Stencil(step, (ahead - behind) / (forth - back), second, fall)
        # At the edge of f's domain, only one side is there.
        slope = (ahead - f) / forth if math.isfinite(ahead) else (behind - f) / back
        return _Stencil(step, slope, math.inf, 0.0)

    def _fitted(self, x: Vector, i: int, f: float) -> _Stencil:
        """The central difference in one variable. Its step is kept for the next gradient."""
        used, stencil = self._format, self._central(x, i, f, self._step(x, i))
        if self._chosen:
            return stencil
        if used is not self._format:
            stencil = self._central(x, i, f, self._step(x, i))
        was_cut = False
        for _ in range(_MAX_TRIES):
            factor = self._correction(stencil, f, self._step_factor[i])
            if factor == 1.0 or (factor > 1.0 and was_cut):
                break
            other = self._central(x, i, f, factor * stencil.step)
            if other.second == math.inf and math.isfinite(stencil.slope):
                break
            was_cut, share = factor < 1.0, stencil.second / self._size(f)
            shrank = not other.is_flat and other.second < math.sqrt(factor) * stencil.second
            if was_cut and share < _MAX_NOISE and not shrank:
                self._found_noise = max(self._found_noise, share)
                continue
            stencil = other
            self._step_factor[i] *= factor
        return stencil

    def _correction(self, stencil: _Stencil, f: float, step_factor: float) -> float:
        """The factor by which the step should change."""
        noise, second = self._noise(f), stencil.second
        most = max(self._format.max_second * self._size(f), _MAX_SECOND * noise)
        if second > most:
            return max(0.25 * math.sqrt(most / second), _MIN_CUT) if step_factor > 1e-30 else 1.0
        blurred = noise > stencil.step * max(0.1 * self._gtol, 1e-3 * abs(stencil.slope))
        if blurred and second < _MIN_SECOND * noise and step_factor * _GROWTH < _MAX_STEP_FACTOR:
            return _GROWTH
        return _GROWTH if step_factor * _GROWTH <= 1.0 and second < 1e-3 * most else 1.0

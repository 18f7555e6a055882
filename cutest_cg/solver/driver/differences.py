"""The gradient by finite differences, with a step that suits each variable and f's precision.

A central difference also yields the second difference |f(x + h) - 2 f(x) + f(x - h)|. A step h is
too long if that is large beside f, and too short if rounding hides it and also blurs the slope.

It yields the curvature c too. While that holds, (f(x + h) - f(x)) / h - c h / 2 is as good, at half
the calls. It takes the same step, so noise does it little more harm, and no call is lost if the
other side turns out to be needed.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from hashlib import blake2b
from typing import Any, NamedTuple

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.solver.core.precision import EPSILON, SINGLE_EPSILON, fits_single
from cutest_cg.solver.driver.conversion import as_number
from cutest_cg.solver.status import Halt

_MAX_TRIES = 8
_GROWTH, _MAX_STEP_FACTOR, _MIN_CUT = 4.0, 2e4, 1e-3
_MIN_SECOND, _MAX_SECOND = 50.0, 3000.0
"""In units of the noise in f."""
_MAX_NOISE = 1e-4
_REMEMBERED_GRADIENTS = 50
_FORWARD_ERROR = 1e-3
"""The share of the gradient by which forward differences may be wrong."""
_FALL_BEFORE_REFIT = 1e-2


class _Format(NamedTuple):
    epsilon: float
    central_step: float
    max_second: float
    """As a share of f: the second difference at four times the step that would be best."""
    kind: type[np.floating[Any]]


_DOUBLE = _Format(EPSILON, 6.06e-6, 5.9e-10, np.float64)
_SINGLE = _Format(SINGLE_EPSILON, 4.92e-3, 3.9e-4, np.float32)


class _Stencil(NamedTuple):
    step: float
    slope: float
    second: float
    """inf if f is not finite on both sides."""
    fall: float
    """How much lower f is on its lower side."""
    curvature: float

    @property
    def is_flat(self) -> bool:
        return self.slope == self.second == 0.0


class _Fit(NamedTuple):
    """What the last central gradient found."""

    x: Vector
    gmax: float
    curvatures: Vector


class Differences:
    """The values and gradients of one run. Steps that the caller has chosen are never changed."""

    is_exact = False

    def __init__(
        self,
        fun: Callable[[Any], Any],
        forward: bool,
        n: int,
        gtol: float,
        absolute_steps: Vector | None = None,
        relative_steps: Vector | None = None,
    ) -> None:
        self.calls = 0
        self._fun, self._gtol = fun, gtol
        self._absolute, self._relative = absolute_steps, relative_steps
        self._chosen = absolute_steps is not None or relative_steps is not None
        self._forward = forward
        self._fit: _Fit | None = None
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
        f = self.value(x)
        if not math.isfinite(f):
            return np.full(len(x), math.nan)
        if math.isnan(self._least_size):
            self._least_size = min(1.0, max(abs(f), 1e6 * self._gtol)) or 1.0
        if self._forward and self._chosen:
            return np.array([self._forward_slope(x, i, f) for i in range(len(x))])
        g = self._corrected_forward(x, f, self._fit) if self._forward and self._fit else None
        return self._central_gradient(x, f) if g is None else g

    def errors(self, x: Vector, g: Vector) -> Vector:
        """How wrong each entry of the gradient g at x may be. `maxfev` can cut the check short."""
        errors = np.zeros(len(x))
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

    def _forward_slope(self, x: Vector, i: int, f: float) -> float:
        wanted = self._step(x, i)
        moved, step = self._moved(x, i, wanted)
        if not math.isfinite(moved):
            moved, step = self._moved(x, i, -wanted)
        return (moved - f) / step

    def _corrected_forward(self, x: Vector, f: float, fit: _Fit) -> Vector | None:
        """None if the gradient is too small for that, or it or x has changed far since the fit.

        The curvature is taken to change by its own size over 1 / central_step steps.
        """
        if (np.abs(x - fit.x) > np.maximum(1.0, np.minimum(np.abs(x), np.abs(fit.x)))).any():
            return None
        values, steps = np.array([self._moved(x, i, self._step(x, i)) for i in range(len(x))]).T
        with np.errstate(all="ignore"):
            corrections = 0.5 * fit.curvatures * steps
            g = (values - f) / steps - corrections
            drift = min(1.0, self._format.central_step * np.abs((x - fit.x) / steps).max())
            error = (drift * np.abs(corrections) + 2.0 * self._noise(f) / steps).max()
            least = max(error / _FORWARD_ERROR, _FALL_BEFORE_REFIT * fit.gmax, self._gtol)
            return g if least < np.abs(g).max() < math.inf else None

    def _central_gradient(self, x: Vector, f: float) -> Vector:
        stencils = [self._fitted(x, i, f) for i in range(len(x))]
        g = np.array([stencil.slope for stencil in stencils])
        self._fit = _Fit(x.copy(), np.abs(g).max(), np.array([s.curvature for s in stencils]))
        return g

    def _central(self, x: Vector, i: int, f: float, step: float) -> _Stencil:
        (ahead, forth), (behind, back) = self._moved(x, i, step), self._moved(x, i, -step)
        if math.isfinite(ahead) and math.isfinite(behind):
            bend = (ahead - f) / forth - (behind - f) / back
            fall, width = max(f - min(ahead, behind), 0.0), forth - back
            return _Stencil(
                step, (ahead - behind) / width, abs(bend) * step, fall, 2 * bend / width
            )
        # At the edge of f's domain, only one side is there.
        slope = (ahead - f) / forth if math.isfinite(ahead) else (behind - f) / back
        return _Stencil(step, slope, math.inf, 0.0, math.nan)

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

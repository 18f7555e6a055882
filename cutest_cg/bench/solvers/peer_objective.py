"""A problem as the peers call it: counted, watched, and with as little overhead as possible."""

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.bench.settings import Settings
from cutest_cg.jit.objective import CompiledObjective
from cutest_cg.problems.problem import Problem
from cutest_cg.stopping import HIMMELBLAU_TOLERANCE


class InPlaceObjective:
    """f, g and both, in pycgdescent's convention: the gradient is written into its array."""

    def __init__(self, problem: Problem) -> None:
        self.nf = self.ng = 0
        self._problem = problem

    def f(self, x: Vector) -> float:
        self.nf += 1
        return self._problem.f(x)

    def g(self, g: Vector, x: Vector) -> None:
        self.ng += 1
        g[:] = self._problem.grad(x)

    def fg(self, g: Vector, x: Vector) -> float:
        self.nf += 1
        self.ng += 1
        f, g[:] = self._problem.fg(x)
        return f


class _InPlaceKernel(InPlaceObjective):
    def __init__(self, problem: Problem, compiled: CompiledObjective) -> None:
        super().__init__(problem)
        self._enter = compiled.kernel.call
        self._data = compiled.data
        self._unused_gradient = np.empty(problem.n)

    def f(self, x: Vector) -> float:
        self.nf += 1
        return self._enter(x, self._unused_gradient, self._data, False)

    def g(self, g: Vector, x: Vector) -> None:
        self.ng += 1
        self._enter(x, g, self._data, True)

    def fg(self, g: Vector, x: Vector) -> float:
        self.nf += 1
        self.ng += 1
        return self._enter(x, g, self._data, True)


def in_place_objective(problem: Problem) -> InPlaceObjective:
    compiled = getattr(problem, "compiled", None)
    return InPlaceObjective(problem) if compiled is None else _InPlaceKernel(problem, compiled)


class Watch:
    """Follows a peer's iterates, to keep a history or to apply a stop rule that the peer lacks."""

    def __init__(self, settings: Settings) -> None:
        self.history: dict[str, list[float]] = {"f": [], "gnorm": []}
        self.converged = False
        self._settings = settings

    def stops_at(self, f: float, g: Vector) -> bool:
        stop, values = self._settings.stop, self.history["f"]
        gnorm = float(np.linalg.norm(g, self._settings.norm_order))
        self.converged = gnorm <= self._settings.gtol
        if stop == "himmelblau" and values:
            scale = abs(values[-1]) if abs(values[-1]) > HIMMELBLAU_TOLERANCE else 1.0
            self.converged |= bool(abs(values[-1] - f) < HIMMELBLAU_TOLERANCE * scale)
        values.append(float(f))
        self.history["gnorm"].append(gnorm)
        return self.converged

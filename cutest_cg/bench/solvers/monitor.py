"""Follow an external solver's iterates, to keep a history and to apply the stop rule."""

from collections.abc import Mapping

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.solver.core.stopping import passes_himmelblau_test
from cutest_cg.stopping import Stopping


def is_plain(stopping: Stopping) -> bool:
    """Whether max|g| <= gtol is the only test for success, which every solver knows."""
    return stopping.stop == "max-norm" and stopping.ftol is None


class Monitor:
    def __init__(self, stopping: Stopping, history: Mapping[str, list[float]]) -> None:
        self.converged = False
        self._stopping, self._history, self._rule = stopping, history, stopping.user_rule()

    def stops_at(self, x: Vector, f: float, g: Vector, moved: bool = True) -> bool:
        """Called at x0 and after each step. One that has not `moved` x is no sign of a flat f."""
        stopping, values, f = self._stopping, self._history["f"], float(f)
        gnorm = float(np.linalg.norm(g, stopping.norm_order))
        if self._rule is not None:
            self.converged = self._rule.holds(x, f, g, stopping.gtol)
        else:
            self.converged = gnorm <= stopping.gtol
        if values and moved and not self.converged:
            self.converged = self._change_is_small(f, values[-1])
        values.append(f)
        self._history["gnorm"].append(gnorm)
        return self.converged

    def _change_is_small(self, f: float, f_old: float) -> bool:
        stop, ftol = self._stopping.stop, self._stopping.ftol
        if stop == "himmelblau" and passes_himmelblau_test(f, f_old):
            return True
        return ftol is not None and abs(f_old - f) <= ftol * max(abs(f_old), abs(f), 1.0) < np.inf

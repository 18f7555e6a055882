"""How `adaptive` goes on after a failed search, and the state that its components share.

Each struct has one owner that writes it. The others read it.
"""

import math

from cutest_cg.jit.decorators import inline
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.evaluator import Evaluator
from cutest_cg.solver.core.line import Line
from cutest_cg.solver.core.special_points import return_to_best_point


class QuadraticRun(Struct):
    """Owned by the search."""

    quadratic_steps: int
    """Consecutive lines on which f was nearly quadratic."""
    exact_steps: int
    """The same by a strict test, under which the iteration is linear CG."""
    epsilon: float
    """A change in f below this is taken for noise."""


class Restarts(Struct):
    """Owned by the preconditioner."""

    stalls: int
    """How often it has restarted because the gradient's norm had stalled."""
    max_failures: int
    """After up to this many failed searches in a row, the run goes on from x."""


class Recovery(Struct):
    """Owned by `recover`."""

    evaluator: Evaluator
    restarts: Restarts
    run: QuadraticRun
    count: int
    k: int
    """The last `count` searches that failed were those of this iteration."""
    distrusts_interpolation: bool

    @inline
    def failures(self) -> int:
        """The searches that have failed since the last step."""
        return self.count if self.k == self.evaluator.line.k else 0


def recover(line: Line, recovery: Recovery) -> bool:
    """After a failed search, evaluate x for a step of length 0. False ends the run."""
    interpolated, failures = recovery.evaluator.x_is_interpolated, recovery.failures()
    if not (interpolated or (failures < recovery.restarts.max_failures and line.k)):
        return False
    recovery.count, recovery.k = failures + 1, line.k
    best_f = recovery.evaluator.best_f
    f, _ = line.f_and_slope(0.0)
    if interpolated and not f <= best_f + recovery.run.epsilon:  # phi only seemed quadratic.
        recovery.distrusts_interpolation = f == math.inf
        return_to_best_point(recovery.evaluator)
    return line.trial.f < math.inf

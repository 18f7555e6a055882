"""What the search and the preconditioner of `adaptive` tell each other, and how they recover."""

import math

from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.evaluator import Evaluator
from cutest_cg.solver.core.line import Line
from cutest_cg.solver.core.passes import form_point


class Regime(Struct):
    line: Line
    evaluator: Evaluator
    quadratic_steps: int
    """Consecutive lines on which the search found f to be nearly quadratic."""
    exact_steps: int
    """The same by a strict test, under which the iteration is linear CG."""
    careful_steps: int
    """The number of coming searches that are asked to be accurate."""
    retries: int
    """After up to this many failed searches in a row, the run goes on from x."""


def recover(line: Line, regime: Regime) -> bool:
    """After a failed search, evaluate x for a step of length 0."""
    if not (line.estimated or (line.failures < regime.retries and line.k)):
        return False
    line.failures += 1
    if line.f_and_slope(0.0)[0] == math.inf and line.estimated:
        # An estimate has left the function's domain: back to the best evaluated point.
        evaluator = regime.evaluator
        line.spare_evaluations, alpha = 0, max(evaluator.best_alpha, 0.0)
        form_point(line.x, line.x if alpha else evaluator.x_best, alpha, line.d)
        line.trial.forget(0.0)
        line.f_and_slope(0.0)
    return line.trial.f < math.inf

"""The stop tests, for the options of `cutest_cg.stopping`."""

from collections.abc import Callable

from cutest_cg.jit.decorators import inline
from cutest_cg.jit.fused import sqrt
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.step import Step
from cutest_cg.solver.status import Status
from cutest_cg.stopping import HIMMELBLAU_TOLERANCE, STOP_RULES

RUNNING = -1
"""In place of a status, while no test has ended the run."""
_TWO_NORM, _HIMMELBLAU, _RELATIVE = map(STOP_RULES.index, ("two-norm", "himmelblau", "relative"))


class StopTest(Struct):
    """A field that has the name of an option is filled from it."""

    stop: int
    gtol: float
    maxiter: int
    maxfev: int
    ftol: float
    max_step: float
    """These two are NaN unless they are set."""
    user_rule: Callable[[], bool]
    """A user's test of the trial. It takes the place of that of gtol, which is then negative."""
    wants_evaluation: bool
    """That test held at an interpolated point, on which no run may end."""

    @inline
    def start(self, gmax: float) -> None:
        """Make a relative tolerance absolute, given max|g| at x0."""
        if self.stop == _RELATIVE:
            self.gtol *= max(1.0, gmax)

    @inline
    def norm(self, gg: float, gmax: float) -> float:
        return sqrt(gg) if self.stop in (_TWO_NORM, _HIMMELBLAU) else gmax

    @inline
    def change_is_small(self, f: float, f_old: float) -> bool:
        """Himmelblau's test, or that of L-BFGS-B: |f_old - f| <= ftol max(|f_old|, |f|, 1)."""
        if self.stop == _HIMMELBLAU and passes_himmelblau_test(f, f_old):
            return True
        return abs(f_old - f) <= self.ftol * max(abs(f_old), abs(f), 1.0)

    @inline
    def status(self, gnorm: float, s: Step, moved: bool, interpolated: bool) -> int:
        """The status at the end of the step s, or RUNNING."""
        if gnorm <= self.gtol:
            return Status.CONVERGED.value
        if self.gtol < 0.0:
            self.wants_evaluation = self.user_rule()
            if self.wants_evaluation and not interpolated:
                return Status.CONVERGED.value
        if moved and self.change_is_small(s.f, s.f_old):
            return Status.SMALL_CHANGE.value
        return Status.MAXITER.value if s.k >= self.maxiter else RUNNING


@inline
def passes_himmelblau_test(f: float, f_old: float) -> bool:
    """|f - f_old| < 1e-5 |f_old|, or < 1e-5 where |f_old| is itself at most 1e-5."""
    size = abs(f_old) if abs(f_old) > HIMMELBLAU_TOLERANCE else 1.0
    return abs(f - f_old) < HIMMELBLAU_TOLERANCE * size

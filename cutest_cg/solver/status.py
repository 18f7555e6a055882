"""Every way in which a run can stop."""

from enum import IntEnum


class Status(IntEnum):
    """Why a run stopped. 0 to 3 and 99 mean what they mean for SciPy's CG."""

    CONVERGED = 0
    MAXITER = 1
    LINE_SEARCH_FAILED = 2
    NON_FINITE = 3
    MAXFEV = 4
    UNBOUNDED = 5
    NO_DESCENT = 6
    SMALL_CHANGE = 7
    PRECISION_LIMIT = 8
    CALLBACK = 99

    @property
    def label(self) -> str:
        """The name as it stands in result files, such as `line-search-failed`."""
        return self.name.lower().replace("_", "-")


SUCCESSES = (Status.CONVERGED, Status.SMALL_CHANGE)

MESSAGES = {
    Status.CONVERGED: "Converged: the gradient's norm is within gtol.",
    Status.MAXITER: "The iteration limit, maxiter, was reached.",
    Status.LINE_SEARCH_FAILED: "The line search found no acceptable step.",
    Status.NON_FINITE: (
        "The objective or its gradient is not finite (inf or NaN) at x, or at every step tried"
        " from it."
    ),
    Status.MAXFEV: "The limit on function evaluations, maxfev, was reached.",
    Status.UNBOUNDED: "f appears to be unbounded below.",
    Status.NO_DESCENT: (
        "There is no direction of descent: the gradient is too small to square, or the"
        " preconditioner is not positive definite."
    ),
    Status.SMALL_CHANGE: (
        "Stopped by ftol or Himmelblau's rule: f hardly changed. x may be far from a stationary"
        " point."
    ),
    Status.PRECISION_LIMIT: (
        "The precision of f is the limit: noise or rounding in it, or in its gradient, hides"
        " any further progress, so gtol is out of reach."
    ),
    Status.CALLBACK: "The callback raised StopIteration.",
}


class Halt(Exception):
    """Ends a run from any depth, so that no line search needs to know about budgets."""

    def __init__(self, status: int) -> None:
        super().__init__(status)
        self.status = Status(status)

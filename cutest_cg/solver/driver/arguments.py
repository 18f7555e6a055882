"""Adapt the arguments of `minimize`: SciPy's names for options, and an x0 that is no vector."""

import inspect
import math
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult, OptimizeWarning
from scipy.sparse.linalg import LinearOperator

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError, unknown_name
from cutest_cg.solver.driver.conversion import as_floats, as_pair
from cutest_cg.solver.driver.hooks import takes_a_result
from cutest_cg.stopping import STOPPING_OPTIONS

_OPTIONS = (
    *STOPPING_OPTIONS,
    *("preconditioner", "history", "disp", "eps", "finite_diff_rel_step"),
)
_OTHER_NAMES = {"tol": "gtol", "maxfun": "maxfev"}


def warn(message: str, category: type[Warning]) -> None:
    """At the caller's line, whether or not the call came through SciPy."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(("cutest_cg.", "scipy.")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def check_unconstrained(method: str, bounds: Any, constraints: Any) -> None:
    constrained = constraints is not None and not (
        isinstance(constraints, tuple | list | dict) and not constraints
    )
    if constrained or (bounds is not None and _can_bind(bounds)):
        raise UserError(
            f"{method} is for unconstrained problems: no bounds or constraints, except bounds that"
            " are all infinite or None."
        )


def _can_bind(bounds: Any) -> bool:
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        lower, upper = np.ravel(bounds.lb), np.ravel(bounds.ub)
    else:
        try:
            lower, upper = np.array([(low, high) for low, high in bounds], object).reshape(-1, 2).T
        except (TypeError, ValueError):
            raise UserError(f"bounds must be pairs (lower, upper), not {bounds!r:.80}.") from None
    sides = ((lower, -math.inf), (upper, math.inf))
    return any(end is not None and end != free for ends, free in sides for end in ends)


def translated(options: Any) -> dict[str, Any]:
    """SciPy's `options` under our names. An unknown one gets a warning."""
    if not isinstance(options, Mapping):
        raise UserError(f"options must be a dict, not {options!r:.80}.")
    given = {name: value for name, value in options.items() if value is not None}
    for other, name in _OTHER_NAMES.items():
        if other in given:
            given.setdefault(name, given.pop(other))
    if "norm" in given:
        norm = given.pop("norm")
        if norm not in (2, np.inf):
            raise UserError(f"norm must be 2 or inf, not {norm!r}.")
        given.setdefault("stop", "two-norm" if norm == 2 else "max-norm")
    for name in [name for name in given if name not in _OPTIONS]:
        complaint = unknown_name("option", str(name), _OPTIONS, "It is ignored.")
        warn(str(complaint), OptimizeWarning)
        del given[name]
    return given


class Shape:
    """Lets the user's functions work in the shape of x0, while the solver sees a vector.

    Each method hands back unchanged whatever it does not recognise, for a later check.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._shape = shape

    def objective(self, fun: Any, returns_gradient: bool) -> Any:
        def pair(x: Vector) -> Any:
            f, g = as_pair(fun(x.reshape(self._shape)))
            return f, self._flat(g, "The gradient")

        return pair if returns_gradient else lambda x: fun(x.reshape(self._shape))

    def vector_function(self, function: Any, what: str) -> Any:
        if not callable(function) or isinstance(function, LinearOperator):
            return function
        return lambda *vectors: self._flat(
            function(*(vector.reshape(self._shape) for vector in vectors)), what
        )

    def preconditioner(self, given: Any) -> Any:
        if isinstance(given, np.ndarray) and given.shape == self._shape:
            return given.ravel()
        return self.vector_function(given, "The preconditioner's product")

    def callback(self, callback: Any) -> Callable[..., Any] | None:
        def with_result(intermediate_result: OptimizeResult) -> Any:
            return callback(intermediate_result=self.result(intermediate_result))

        if not callable(callback):
            return callback  # type: ignore[no-any-return]
        if takes_a_result(callback):
            return with_result
        return lambda x: callback(x.reshape(self._shape))

    def result(self, result: OptimizeResult) -> OptimizeResult:
        result.update(x=result.x.reshape(self._shape), jac=result.jac.reshape(self._shape))
        return result

    def _flat(self, given: Any, what: str) -> Any:
        array = as_floats(given, keep_precision=True)
        if array is None:
            return given
        if array.shape != self._shape and array.ndim != 1:
            raise UserError(f"{what} must have the shape of x0, {self._shape}, not {array.shape}.")
        return array.ravel()

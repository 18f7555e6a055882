"""Those arguments of `scipy.optimize.minimize` that have another name here, or no use."""

import inspect
import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import OptimizeWarning

from cutest_cg.errors import UserError, unknown_name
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

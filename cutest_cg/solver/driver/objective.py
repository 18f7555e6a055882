"""An objective as the loop needs it, made from a problem or from SciPy-style functions."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError
from cutest_cg.jit.objective import CompiledObjective
from cutest_cg.solver.driver.complex_step import ComplexStep
from cutest_cg.solver.driver.conversion import as_floats
from cutest_cg.solver.driver.differences import Differences
from cutest_cg.solver.status import Halt, Status


class Objective(NamedTuple):
    """Either `value` and `gradient`, or `value_and_gradient`, or all three."""

    value: Callable[[Vector], Any] | None = None
    gradient: Callable[[Vector], Any] | None = None
    value_and_gradient: Callable[[Vector], Any] | None = None
    compiled: CompiledObjective | None = None
    may_overwrite_x: bool = True
    differences: Differences | None = None


def of_problem(problem: Any) -> Objective:
    """For one of our problems, or for one of pycutest's."""
    if hasattr(problem, "fg"):
        value, gradient, both = problem.f, problem.grad, problem.fg
    elif hasattr(problem, "obj") and hasattr(problem, "x0"):
        if getattr(problem, "m", 0):
            raise UserError(f"{problem.name} has general constraints, which CG cannot keep.")

        def both(x: Vector) -> Any:
            return problem.obj(x, gradient=True)

        value, gradient = problem.obj, lambda x: both(x)[1]
    else:
        raise UserError(
            f"Expected a problem from load_problem or from pycutest, not {problem!r:.80}."
        )
    compiled = getattr(problem, "compiled", None)
    return Objective(value, gradient, both, compiled, may_overwrite_x=False)


def of_functions(fun: Callable[[Vector], Any], jac: Any, maxfev: int | None) -> Objective:
    """`jac` is the gradient's function, or True if `fun` returns the gradient too."""
    fun = _limited(fun, maxfev)
    if jac is True:
        return Objective(value_and_gradient=fun)
    return Objective(fun, jac)


def of_values(
    fun: Callable[[Vector], Any],
    jac: Any,
    maxfev: int | None,
    n: int,
    gtol: float,
    eps: Any = None,
    finite_diff_rel_step: Any = None,
) -> Objective:
    """For a gradient by differences, with `jac` and the two steps as SciPy takes them."""
    is_default = jac is None or jac is False
    if not (is_default or (isinstance(jac, str) and jac in ("2-point", "3-point", "cs"))):
        raise UserError(
            f"jac must be a function, True, None, '2-point', '3-point' or 'cs', not {jac!r:.80}."
        )
    absolute = _steps("eps", eps, n)
    relative = _steps("finite_diff_rel_step", finite_diff_rel_step, n)
    if relative is not None and not is_default:
        absolute = None
    # A step that the caller has fixed may be long, so it is used on one side only on request.
    forward = absolute is None and relative is None if is_default else jac == "2-point"
    kind = ComplexStep if jac == "cs" else Differences
    made = kind(_limited(fun, maxfev), forward, n, gtol, absolute, relative)
    return Objective(made.value, made.gradient, differences=made)


def _steps(name: str, given: Any, n: int) -> Vector | None:
    if given is None:
        return None
    steps = as_floats(given)
    if steps is None or steps.size not in (1, n) or not (np.isfinite(steps) & (steps > 0)).all():
        raise UserError(
            f"{name} must be a positive number, or one for each variable, not {given!r:.80}."
        )
    return np.broadcast_to(steps.ravel(), n)


def _limited(fun: Callable[[Vector], Any], maxfev: int | None) -> Callable[[Vector], Any]:
    if maxfev is None:
        return fun
    calls = 0

    def counted(x: Vector) -> Any:
        nonlocal calls
        if calls >= maxfev:
            raise Halt(Status.MAXFEV)
        calls += 1
        return fun(x)

    return counted


def with_args(function: Any, args: tuple[Any, ...]) -> Any:
    return (lambda *leading: function(*leading, *args)) if callable(function) else function

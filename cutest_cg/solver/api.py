"""`minimize`, `solve` and `scipy_method`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from cutest_cg.errors import UserError
from cutest_cg.solver.driver.arguments import Shape, check_unconstrained, translated, warn
from cutest_cg.solver.driver.callers import name_for_callers
from cutest_cg.solver.driver.complex_step import ComplexStep
from cutest_cg.solver.driver.conversion import as_floats
from cutest_cg.solver.driver.objective import of_functions, of_values, with_args
from cutest_cg.solver.driver.run import Extras, PreparedRun, checked_start, prepare
from cutest_cg.solver.methods.spec import parse_method
from cutest_cg.stopping import STOPPING_OPTIONS, Stopping, stopping_keywords

DEFAULT_METHOD = "adaptive"


@stopping_keywords(before="preconditioner")
def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    method: str | None = DEFAULT_METHOD,
    jac: Callable[..., Any] | bool | str | None = None,
    hess: Any = None,
    hessp: Callable[..., Any] | None = None,
    bounds: Any = None,
    constraints: Any = (),
    tol: float | None = None,
    callback: Callable[..., Any] | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    preconditioner: Any = None,
    history: bool = False,
    **stopping: Any,
) -> OptimizeResult:
    """Minimise `fun(x, *args)` from `x0`, with SciPy's conventions.

    Args:
        x0: An array of any shape, which the functions and the result then share.
        method: `NAME[:key=value,...]`; `python -m cutest_cg methods` lists the names.
        jac: The gradient's function; True if `fun` returns (f, gradient); None or
            '2-point' for differences, forward ones where they do; '3-point' for central ones; or
            'cs' for the complex step.
        hessp: `hessp(x, p, *args)`, which only `daniel` uses.
        hess, bounds, constraints: For SciPy's sake. `hess` is not used, and any constraint or
            finite bound is refused.
        tol: Stands for `gtol`, unless that is given too.
        options: May hold the keywords from `gtol` on, and then overrules them. Also `norm` (2 or
            inf), `disp`, `maxfun`, and `eps` or `finite_diff_rel_step` for differences.
        callback: Called after each step with x, or with a result if its one argument is named
            `intermediate_result`. It can end the run by raising StopIteration.
        gtol: The run has converged once the gradient's norm is at most this.
        maxiter: A limit on the iterations.
        maxfev: A limit on the calls of `fun`.
        stop: 'max-norm', 'two-norm', 'himmelblau', or 'relative' to max(1, max|g|) at x0.
        ftol: Also succeed once a step changes f by at most ftol max(|f_old|, |f|, 1), as L-BFGS-B
            does. Off by default.
        max_step: No trial moves a variable further than this from the current point. A method
            that cannot honour it refuses it.
        preconditioner: P, close to the inverse Hessian: a diagonal, a matrix, a `LinearOperator`
            or a function from v to P v.
        history: Adds `history`, a dict of the arrays f, gnorm, alpha, beta and restarts, with an
            entry for x0 and one for each step.

    Returns:
        An `OptimizeResult` with x, fun, jac, nit, nfev, njev, success, status and message, and
        with the run's account of itself: calls, restarts, fallbacks, descent and counters.
    """
    method = DEFAULT_METHOD if method is None else method
    check_unconstrained(method, bounds, constraints)
    if hess is not None:
        warn(f"{method} does not use hess.", RuntimeWarning)
    given = {} if options is None else translated(options)
    if given:
        stopping |= {name: given[name] for name in given.keys() & STOPPING_OPTIONS.keys()}
    stop = Stopping.from_keywords("minimize", {"gtol": tol, **stopping})
    preconditioner = given.get("preconditioner", preconditioner)
    if not callable(fun):
        raise UserError(f"The objective must be a function, not {fun!r:.80}.")

    args = args if isinstance(args, tuple) else (args,)
    if args:
        fun, jac, hessp = with_args(fun, args), with_args(jac, args), with_args(hessp, args)
    array, shape = as_floats(x0), None
    if array is not None and array.ndim > 1 and array.size:
        x0, shape = array.ravel(), Shape(array.shape)
        fun, jac = shape.objective(fun, jac is True), shape.vector_function(jac, "The gradient")
        hessp = shape.vector_function(hessp, "The result of hessp")
        callback, preconditioner = shape.callback(callback), shape.preconditioner(preconditioner)

    extras = Extras(given.get("history", history), callback, hessp, preconditioner)
    start = checked_start(x0)
    if callable(jac) or jac is True:
        objective = of_functions(fun, jac, stop.maxfev)
    else:
        steps = given.get("eps"), given.get("finite_diff_rel_step")
        objective = of_values(fun, jac, stop.maxfev, len(start), stop.gtol, *steps)
    result = PreparedRun(objective, start, parse_method(method), stop, extras)()
    if isinstance(objective.differences, ComplexStep):
        objective.differences.confirm(result)
    if given.get("disp"):
        print(f"{result.message} f = {result.fun:.10g} after {result.nit} iterations.")
    return shape.result(result) if shape else result


@stopping_keywords(before="preconditioner")
def solve(
    problem: Any,
    method: str = DEFAULT_METHOD,
    *,
    x0: ArrayLike | None = None,
    hessp: Callable[..., Any] | None = None,
    callback: Callable[..., Any] | None = None,
    preconditioner: Any = None,
    history: bool = False,
    **stopping: Any,
) -> OptimizeResult:
    """Minimise a problem from `load_problem` or from pycutest, by default from its own start.

    The options and the result are those of `minimize`. Bounds on the variables are ignored.
    """
    return prepare(
        problem,
        parse_method(method),
        Stopping.from_keywords("solve", stopping),
        x0,
        hessp=hessp,
        callback=callback,
        preconditioner=preconditioner,
        history=history,
    )()


def scipy_method(method: str = DEFAULT_METHOD) -> Callable[..., OptimizeResult]:
    """`method`, in the form that `scipy.optimize.minimize` takes as its `method`.

    SciPy's `options` may hold all that those of `minimize` may. It also serves where a method is
    handed on to SciPy: in `shgo`, `basinhopping`, `dual_annealing`, lmfit and statsmodels.
    """
    parse_method(method)
    return _ScipyMethod(method)


@dataclass(frozen=True, eq=False, repr=False)
class _ScipyMethod:
    """Unlike a closure, it can be pickled.

    Libraries decide by a method's name what to pass to it. This one equals "CG", which takes the
    same arguments; lmfit would otherwise withhold the gradient.
    """

    method: str

    def __repr__(self) -> str:
        return f"cutest_cg.scipy_method({self.method!r})"

    def __eq__(self, other: object) -> bool:
        return self.method == other.method if isinstance(other, _ScipyMethod) else other == "CG"

    def __hash__(self) -> int:
        return hash("CG")

    def lower(self) -> str:
        return name_for_callers(self)

    def __call__(
        self,
        fun: Any,
        x0: ArrayLike,
        args: Any = (),
        jac: Any = None,
        hess: Any = None,
        hessp: Any = None,
        bounds: Any = None,
        constraints: Any = (),
        callback: Any = None,
        **options: Any,
    ) -> OptimizeResult:
        # For jac=True SciPy hands over a caching pair, which would hide calls from maxfev.
        if type(fun).__name__ == "MemoizeJac" and jac == fun.derivative:
            fun, jac = fun.fun, True
        # Wrappers pass hess whether or not their user gave one, so it gets no warning here.
        arguments = (None, hessp, bounds, constraints, None, callback, options)
        return minimize(fun, x0, args, self.method, jac, *arguments)

"""Set up the loop for one objective and one method, and run it."""

import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError, unknown_name
from cutest_cg.jit.structs import Memory, fields_of
from cutest_cg.solver.core.loop import Run
from cutest_cg.solver.core.stopping import STOP_RULES
from cutest_cg.solver.directions.daniel import Curvature
from cutest_cg.solver.methods.method import Method
from cutest_cg.solver.running import engine, hooks
from cutest_cg.solver.running.objective import Objective, of_problem
from cutest_cg.solver.running.observer import Observer
from cutest_cg.solver.running.operators import as_operator
from cutest_cg.solver.running.outcome import conclude
from cutest_cg.solver.running.returned import as_reals
from cutest_cg.solver.status import Halt, Status

MAXITER = 10000
_STATUSES = {int(status): status for status in Status}


@dataclass(frozen=True)
class Options:
    """What a caller chooses apart from the method. `minimize` describes each."""

    gtol: float = 1e-6
    maxiter: int | None = MAXITER
    stop: str = "max-norm"
    history: bool = False
    callback: Callable[..., Any] | None = None
    hessp: Callable[[Vector, Vector], Any] | None = None
    preconditioner: Any = None

    def __post_init__(self) -> None:
        if not (isinstance(self.gtol, numbers.Real) and self.gtol >= 0):
            raise UserError(f"gtol must be a number that is not negative, not {self.gtol!r}.")
        if self.maxiter is not None:
            check_count("maxiter", self.maxiter, 0)
        if self.stop not in STOP_RULES:
            raise unknown_name("stop rule", str(self.stop), STOP_RULES)
        for name, function in (("callback", self.callback), ("hessp", self.hessp)):
            if function is not None and not callable(function):
                raise UserError(f"{name} must be a function, not {function!r:.80}.")


def check_count(name: str, count: Any, least: int) -> None:
    whole = isinstance(count, numbers.Real) and (count == math.inf or count % 1 == 0)
    if not whole or count < least:
        raise UserError(f"{name} must be a whole number, at least {least}, not {count!r}.")


def checked_start(x0: ArrayLike) -> Vector:
    start = as_reals(x0)
    if start is None:
        raise UserError(f"x0 must hold real numbers, not {x0!r:.80}.")
    start = np.atleast_1d(start)
    if start.ndim != 1 or start.size == 0:
        raise UserError(f"x0 must be a vector with at least one entry; its shape is {start.shape}.")
    if not np.isfinite(start).all():
        raise UserError(f"x0 must be finite, but x0[{np.argmin(np.isfinite(start))}] is not.")
    return start


class Solve:
    """A run that is checked and ready. Each call makes it afresh from x0."""

    def __init__(self, objective: Objective, x0: Vector, method: Method, options: Options) -> None:
        self._objective, self._x0, self._method, self._options = objective, x0, method, options
        given = options.preconditioner
        self._operator = None if given is None else as_operator(given, len(x0))
        self._program = method.program(scaled_by_caller=given is not None)
        self._arrays = self._program.arrays(len(x0), objective.value is None)
        # A small compiled problem takes less time than setting it up, so that is done only once.
        self._preset = None
        if objective.compiled is not None and objective.compiled.kernel.address:
            memory = self._program.memory.lend_copy()
            self._set_options(memory)
            hooks.connect_kernel(memory, objective.compiled)
            self._preset = memory.contents()
            memory.release()

    def __call__(self) -> OptimizeResult:
        options, memory = self._options, self._program.memory.lend_copy(self._preset)
        try:
            run = self._set_up(memory)
            observer = None
            if options.history or options.callback is not None:
                observer = Observer(run, self._objective, options.callback, options.history)
                memory.hook(fields_of(Run)["observe"], observer)
            try:
                status = _STATUSES[engine.drive(self._program, memory)]
            except Halt as halt:
                status = halt.status
            result = conclude(run, self._objective, status)
        finally:
            memory.release()
        if observer and options.history:
            result["history"] = observer.history()
        return result

    def _set_options(self, memory: Memory) -> None:
        options, objective, run = self._options, self._objective, memory[Run]
        line, stop, evaluator, n = run.line, run.line.stop, run.evaluator, len(self._x0)
        line.n, line.last.n, line.gnorm, evaluator.best_f = n, n, math.nan, math.inf
        line.spare_evaluations = int(min(objective.affordable_evaluations(n), 2**62))
        evaluator.maxfev = int(min(objective.maxfev or 2**62, 2**62))
        stop.rule, stop.gtol = STOP_RULES.index(options.stop), options.gtol
        stop.maxiter = int(min(MAXITER if options.maxiter is None else options.maxiter, 2**62))

    def _set_up(self, memory: Memory) -> Run:
        memory.fill(self._arrays)
        options, run = self._options, memory[Run]
        run.line.x[:] = self._x0
        if self._preset is None:
            self._set_options(memory)
            hooks.connect_objective(memory, self._objective)
        if self._operator is not None:
            hooks.connect_preconditioner(memory, self._operator)
        if options.hessp is not None and self._method.direction.state is Curvature:
            hooks.connect_hessian(memory, options.hessp)
        return run


def prepare(
    problem: Any,
    method: Method,
    *,
    x0: ArrayLike | None = None,
    maxfev: int | None = None,
    **options: Any,
) -> Solve:
    """Everything but the solve itself, for a problem of ours or of pycutest's."""
    objective = of_problem(problem, maxfev)
    start = checked_start(problem.x0 if x0 is None else x0)
    if len(start) != problem.n:
        raise UserError(f"{problem.name} has {problem.n} variables, but x0 has {len(start)}.")
    return Solve(objective, start, method, Options(**options))

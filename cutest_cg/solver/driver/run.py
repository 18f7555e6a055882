"""Set up the loop for one objective and one method, and run it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError
from cutest_cg.jit.structs import Memory
from cutest_cg.solver.core.loop import Iteration
from cutest_cg.solver.core.stopping import StopTest
from cutest_cg.solver.directions.vector_rules import HessianProduct
from cutest_cg.solver.driver import engine, hooks
from cutest_cg.solver.driver.conversion import as_floats
from cutest_cg.solver.driver.objective import Objective, of_problem
from cutest_cg.solver.driver.operators import as_operator
from cutest_cg.solver.driver.result import build_result
from cutest_cg.solver.methods.method import Method
from cutest_cg.solver.status import Halt, Status
from cutest_cg.stopping import Stopping

_STATUSES = {int(status): status for status in Status}


@dataclass(slots=True)
class Extras:
    """What a caller may add to a run. `minimize` describes each."""

    history: bool = False
    callback: Callable[..., Any] | None = None
    hessp: Callable[[Vector, Vector], Any] | None = None
    preconditioner: Any = None

    def __post_init__(self) -> None:
        if not (self.callback is None or callable(self.callback)):
            raise UserError(f"callback must be a function, not {self.callback!r:.80}.")
        if not (self.hessp is None or callable(self.hessp)):
            raise UserError(f"hessp must be a function, not {self.hessp!r:.80}.")


def checked_start(x0: ArrayLike) -> Vector:
    start = as_floats(x0)
    if start is None:
        raise UserError(f"x0 must hold real numbers, not {x0!r:.80}.")
    start = start if start.ndim else start.reshape(1)
    if start.ndim != 1 or start.size == 0:
        raise UserError(f"x0 must be a vector with at least one entry; its shape is {start.shape}.")
    if np.count_nonzero(np.isfinite(start)) < start.size:  # Quicker than `all` on a short one.
        raise UserError(f"x0 must be finite, but x0[{np.argmin(np.isfinite(start))}] is not.")
    return start


@lru_cache(maxsize=64)
def _stop_words(stopping: Stopping) -> Any:
    memory, numbers = Memory([StopTest]), stopping.as_numbers()
    for name, number in numbers.items():
        setattr(memory[StopTest], name, number)
    return memory.words_of(StopTest)


class PreparedRun:
    """A run that is checked and ready. Each call makes it afresh from x0."""

    def __init__(
        self, objective: Objective, x0: Vector, method: Method, stopping: Stopping, extras: Extras
    ) -> None:
        self._objective, self._x0, self._method = objective, x0, method
        self._stopping, self._extras = stopping, extras
        method.check_stopping(stopping)
        self._stop_rule = stopping.user_rule()
        given = extras.preconditioner
        self._operator = None if given is None else as_operator(given, len(x0))
        self._program = method.program(has_user_preconditioner=given is not None)
        self._arrays = self._program.arrays(len(x0), objective.value is None)
        # A small compiled problem takes less time than setting it up, so that is done only once.
        self._preset = None
        if objective.compiled is not None and objective.compiled.kernel.address:
            memory = self._program.memory.acquire_copy()
            self._set_options(memory)
            hooks.connect_kernel(memory, objective.compiled)
            self._preset = memory.contents()
            memory.release()

    def __call__(self) -> OptimizeResult:
        extras, program = self._extras, self._program
        memory = program.memory.acquire_copy(self._preset)
        try:
            self._set_up(memory)
            observer = None
            if extras.history or extras.callback is not None:
                observer = hooks.Observer(memory, extras.callback, extras.history)
            try:
                status = _STATUSES[engine.drive(program, memory)]
            except Halt as halt:
                status = halt.status
            shown = observer.shown if observer and status is Status.CALLBACK else None
            result = build_result(memory, program, self._objective, self._stopping, status, shown)
        finally:
            memory.release()
        if observer and extras.history:
            result["history"] = observer.history()
        return result

    def _set_options(self, memory: Memory) -> None:
        run, stopping, n = memory[Iteration], self._stopping, len(self._x0)
        line, evaluator = run.line, run.evaluator
        line.n, line.last.n, line.gnorm, evaluator.best_f = n, n, math.nan, math.inf
        memory.words_of(StopTest)[:] = _stop_words(stopping)
        evaluator.budget = line.stop.maxfev // (2 * n + 1 if self._objective.differences else 1)

    def _set_up(self, memory: Memory) -> None:
        memory.fill(self._arrays)
        hessp, run = self._extras.hessp, memory[Iteration]
        run.line.x[:] = self._x0
        if self._preset is None:
            self._set_options(memory)
            hooks.connect_objective(memory, self._objective)
        if self._operator is not None:
            hooks.connect_preconditioner(memory, self._operator)
        if hessp is not None and self._method.direction.state is HessianProduct:
            hooks.connect_hessian(memory, hessp)
        if self._stop_rule is not None:
            hooks.connect_stop_rule(memory, self._stop_rule.holds, self._stopping.gtol)


def prepare(
    problem: Any, method: Method, stopping: Stopping, x0: ArrayLike | None = None, **extras: Any
) -> PreparedRun:
    """Everything but the solve itself, for a problem of ours or of pycutest's."""
    objective = of_problem(problem)
    start = checked_start(problem.x0 if x0 is None else x0)
    if len(start) != problem.n:
        raise UserError(f"{problem.name} has {problem.n} variables, but x0 has {len(start)}.")
    return PreparedRun(objective, start, method, stopping, Extras(**extras))

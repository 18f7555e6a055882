"""What a caller sees of each iteration: a callback, and the history."""

import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from cutest_cg.solver.core.loop import Iteration
from cutest_cg.solver.driver.objective import Objective
from cutest_cg.solver.driver.result import evaluate_at
from cutest_cg.solver.status import Halt, Status


def takes_a_result(callback: Callable[..., Any]) -> bool:
    try:
        return set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:
        return False


class Observer:
    """Called at x0 and after every step, once the next direction is formed."""

    def __init__(
        self,
        run: Iteration,
        objective: Objective,
        callback: Callable[..., Any] | None,
        record: bool,
    ) -> None:
        self._run, self._objective = run, objective
        self._callback = callback
        self._takes_a_result = callback is not None and takes_a_result(callback)
        self._entries: list[tuple[float, float, float, float, bool]] | None = [] if record else None

    def __call__(self) -> None:
        run = self._run
        line, update = run.line, run.update
        if self._entries is not None:
            alpha, beta = (line.last.alpha, update.beta) if line.k else (math.nan, math.nan)
            self._entries.append(
                (line.f0, line.gnorm, alpha, beta, line.k > 0 and update.restarted)
            )
        if self._callback is not None and line.k:
            x = line.x.copy()
            try:
                if self._takes_a_result:
                    interpolated = run.evaluator.x_is_interpolated
                    exact = evaluate_at(run, self._objective, x) if interpolated else None
                    _, f, g = exact or (x, float(line.f0), line.g.copy())
                    result = OptimizeResult(x=x, fun=f, jac=g, nit=line.k)
                    self._callback(intermediate_result=result)
                else:
                    self._callback(x)
            except StopIteration:
                raise Halt(Status.CALLBACK) from None

    def history(self) -> dict[str, Any]:
        table = np.array(self._entries or [], dtype=np.float64).reshape(-1, 5)
        f, gnorm, alpha, beta, restarts = table.T.copy()
        return {"f": f, "gnorm": gnorm, "alpha": alpha, "beta": beta, "restarts": restarts != 0}

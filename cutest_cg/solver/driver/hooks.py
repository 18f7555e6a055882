"""Let the loop call the user's Python functions: objective, preconditioner, Hessian and callback.

x is never copied for the objective, and the gradient only where it must be.
"""

import inspect
import math
from collections.abc import Callable
from functools import partial
from sys import getrefcount
from typing import Any

import numpy as np
from numpy import ndarray
from scipy.optimize import OptimizeResult

from cutest_cg.arrays import Vector
from cutest_cg.jit.objective import CompiledObjective
from cutest_cg.jit.structs import Memory, fields_of
from cutest_cg.solver.core.evaluator import Evaluator
from cutest_cg.solver.core.line import Line, Trial
from cutest_cg.solver.core.loop import Iteration
from cutest_cg.solver.core.preconditioner import Preconditioner
from cutest_cg.solver.core.stopping import StopTest
from cutest_cg.solver.directions.vector_rules import HessianProduct
from cutest_cg.solver.driver.conversion import FLOAT64, as_number, as_pair, as_vector, is_single
from cutest_cg.solver.driver.objective import Objective
from cutest_cg.solver.driver.result import Evaluated
from cutest_cg.solver.status import Halt, Status

_WORTH_ADOPTING = 4000
"""From this length on, copying a gradient costs more than finding out that it need not be."""
_HOOKS, _TRIAL_G = fields_of(Evaluator), fields_of(Trial)["g"]

# References are counted to entries of lists, never to local variables, which a debugger holds on
# to. Whatever else refers to an array then only causes a copy.
_BOX = [np.empty(0)]
_ALONE = getrefcount(_BOX[0])


def connect_kernel(memory: Memory, compiled: CompiledObjective) -> None:
    memory[Evaluator].has_kernel, memory[Evaluator].data = True, compiled.data
    memory.hook(_HOOKS["kernel"], compiled.kernel.call)
    memory.point(_HOOKS["kernel"], compiled.kernel.address)


def connect_objective(memory: Memory, objective: Objective) -> None:
    evaluator, differences = memory[Evaluator], objective.differences
    fun: Any = objective.value
    jac: Any = objective.gradient
    both: Any = objective.value_and_gradient
    line, trial, arrays, words = memory[Line], memory[Trial], memory.arrays, memory.words
    n, g_word = line.n, memory.place(_TRIAL_G)
    point, shape, ours, adopting = [trial.x], (n,), _ALONE + 1, n >= _WORTH_ADOPTING
    box: list[Any] = [None]

    def replace_point() -> None:
        """The user's code has reshaped x, or has kept it and must never see it change."""
        del arrays[id(point[0])]
        trial.x = point[0] = np.empty(n)
        trial.has_x = False

    def value() -> float:
        f = fun(point[0])
        f = f if isinstance(f, float) else as_number(f)
        if getrefcount(point[0]) > ours or point[0].shape != shape:
            replace_point()
        return f

    def gradient(with_value: bool = False) -> float:
        if with_value:
            f, box[0] = as_pair(both(point[0]))
            f = f if isinstance(f, float) else as_number(f)
        else:
            f, box[0] = 0.0, jac(point[0])
        alone = adopting and getrefcount(box[0]) == _ALONE
        g, box[0] = box[0], None
        if type(g) is not ndarray or g.shape != shape or g.dtype is not FLOAT64:
            trial.g[...] = as_vector(g, n, "The gradient")
            evaluator.precision.single = evaluator.precision.single or is_single(g)
        elif alone and g.flags.owndata and g.flags.carray:
            del arrays[words[g_word]]
            arrays[id(g)], words[g_word] = g, id(g)
        else:
            arrays[words[g_word]][...] = g
        del g
        if getrefcount(point[0]) > ours or point[0].shape != shape:
            replace_point()
        return f

    evaluator.may_overwrite_x = objective.may_overwrite_x
    evaluator.has_value_and_gradient = both is not None
    evaluator.only_value_and_gradient = fun is None
    evaluator.precision.finite_differences = bool(differences and not differences.is_exact)
    memory.hook(_HOOKS["value"], value)
    memory.hook(_HOOKS["gradient"], gradient)
    memory.hook(_HOOKS["value_and_gradient"], partial(gradient, True))


def connect_preconditioner(memory: Memory, operator: Callable[[Vector], Any]) -> None:
    v = memory[Preconditioner].operand

    def multiply() -> None:
        v[...] = as_vector(operator(v.copy()), len(v), "The preconditioner's product")

    memory.hook(fields_of(Preconditioner)["multiply_operand"], multiply)


def connect_stop_rule(memory: Memory, holds: Callable[..., bool], gtol: float) -> None:
    line = memory[Line]

    def test() -> bool:
        trial = line.trial
        return holds(trial.alpha * line.d + line.x, trial.f, trial.g, gtol)

    memory.hook(fields_of(StopTest)["user_rule"], test)


def connect_hessian(memory: Memory, hessp: Callable[[Vector, Vector], Any]) -> None:
    line, hessian = memory[Line], memory[HessianProduct]

    def multiply() -> None:
        product = hessp(line.x.copy(), line.d.copy())
        hessian.hd.g[...] = as_vector(product, line.n, "The result of hessp")

    hessian.given = True
    memory.hook(fields_of(HessianProduct)["multiply"], multiply)


def takes_a_result(callback: Callable[..., Any]) -> bool:
    try:
        return set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:
        return False


class Observer:
    """Called at x0 and after every step, once the next direction is formed.

    A callback sees evaluated points only. After an interpolated step it gets the trial that the
    step was interpolated from, which is the point last evaluated.
    """

    def __init__(self, memory: Memory, callback: Callable[..., Any] | None, record: bool) -> None:
        self._run, self._callback = memory[Iteration], callback
        self._takes_a_result = callback is not None and takes_a_result(callback)
        self._entries: list[tuple[float, float, float, float, bool]] | None = [] if record else None
        self.shown: Evaluated | None = None
        """What the callback was last shown, if that was not the iterate."""
        memory.hook(fields_of(Iteration)["observe"], self._observe)
        if callback is not None:
            memory.hook(_HOOKS["before_interpolation"], self._keep_trial)

    def _keep_trial(self) -> None:
        line = self._run.line
        trial = line.trial
        self.shown = Evaluated(trial.alpha * line.d + line.x, float(trial.f), trial.g.copy())

    def _observe(self) -> None:
        line, update = self._run.line, self._run.update
        if self._entries is not None:
            alpha, beta = (line.last.alpha, update.beta) if line.k else (math.nan, math.nan)
            restarted = line.k > 0 and update.restarted
            self._entries.append((line.f0, line.gnorm, alpha, beta, restarted))
        if self._callback is None or not line.k:
            return
        if not self._run.evaluator.x_is_interpolated:
            self.shown = None
        x, f, g = self.shown or (line.x, float(line.f0), line.g)
        try:
            if self._takes_a_result:
                result = OptimizeResult(x=x.copy(), fun=f, jac=g.copy(), nit=line.k)
                self._callback(intermediate_result=result)
            else:
                self._callback(x.copy())
        except StopIteration:
            raise Halt(Status.CALLBACK) from None

    def history(self) -> dict[str, Any]:
        table = np.array(self._entries or [], dtype=np.float64).reshape(-1, 5)
        f, gnorm, alpha, beta, restarts = table.T.copy()
        return {"f": f, "gnorm": gnorm, "alpha": alpha, "beta": beta, "restarts": restarts != 0}

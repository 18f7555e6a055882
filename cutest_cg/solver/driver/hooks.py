"""Let the loop call the user's Python functions, with no copy of x and, where it can, none of g."""

from collections.abc import Callable
from functools import partial
from sys import getrefcount
from typing import Any

import numpy as np
from numpy import ndarray

from cutest_cg.arrays import Vector
from cutest_cg.jit.objective import CompiledObjective
from cutest_cg.jit.structs import Memory, fields_of
from cutest_cg.solver.core.evaluator import Evaluator
from cutest_cg.solver.core.line import Line, Trial
from cutest_cg.solver.core.preconditioner import Preconditioner
from cutest_cg.solver.directions.daniel import HessianProduct
from cutest_cg.solver.driver.conversion import as_number, as_pair, as_vector, is_single
from cutest_cg.solver.driver.objective import Objective

_FLOAT64 = np.dtype(np.float64)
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
        if type(g) is not ndarray or g.shape != shape or g.dtype is not _FLOAT64:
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


def connect_hessian(memory: Memory, hessp: Callable[[Vector, Vector], Any]) -> None:
    line, hessian = memory[Line], memory[HessianProduct]

    def multiply() -> None:
        product = hessp(line.x.copy(), line.d.copy())
        hessian.hd.g[...] = as_vector(product, line.n, "The result of hessp")

    hessian.given = True
    memory.hook(fields_of(HessianProduct)["multiply"], multiply)

"""The model of a SIF file as a `Problem`."""

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError
from cutest_cg.jit.cache import source_digest
from cutest_cg.jit.objective import CompiledObjective, compile_kernel
from cutest_cg.problems.problem import Problem
from cutest_cg.problems.sif.functions import read_formulas
from cutest_cg.problems.sif.kernel import interpret
from cutest_cg.problems.sif.model import Model
from cutest_cg.problems.sif.plan import plan

_FIXED_WITHIN = 1e-15  # As in pycutest.


class SifProblem(Problem):
    """f of the free variables. The solver calls its `compiled` objective directly."""

    def __init__(self, name: str, model: Model, note: str = "") -> None:
        is_free = model.upper - model.lower > _FIXED_WITHIN
        if not is_free.any():
            raise UserError(f"{name} has no free variables.")
        super().__init__(name, model.x0[is_free], "sif", note)
        data = plan(model, is_free, *read_formulas(model))
        self.compiled = CompiledObjective(compile_kernel(interpret, source_digest([])), data)
        self._unused_gradient = np.empty(self.n)

    def _value(self, x: Vector) -> float:
        return self.compiled.evaluate(x, self._unused_gradient, False)

    def _value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        g = np.empty(self.n)
        return self.compiled.evaluate(x, g, True), g

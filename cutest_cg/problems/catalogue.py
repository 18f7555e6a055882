"""Find, compile and size the built-in problems."""

import importlib
import inspect
import pkgutil
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError
from cutest_cg.jit.cache import source_digest
from cutest_cg.jit.objective import CompiledObjective, compile_kernel
from cutest_cg.problems import builtin
from cutest_cg.problems.builtin import sums, workspace
from cutest_cg.problems.builtin.definition import DEFINITIONS, VARIANTS, Definition
from cutest_cg.problems.problem import Problem


@cache
def definitions() -> dict[str, Definition]:
    """Every built-in problem by name."""
    for module in pkgutil.walk_packages(builtin.__path__, f"{builtin.__name__}."):
        importlib.import_module(module.name)
    variants = {name: replace(DEFINITIONS[of], **new) for name, (of, new) in VARIANTS.items()}
    return dict(sorted((DEFINITIONS | variants).items()))


@cache
def shared_digest() -> str:
    """Changes with the code that any kernel may call."""
    return source_digest(Path(inspect.getfile(module)) for module in (sums, workspace))


def checked_size(definition: Definition, n: int | None) -> int:
    """`n`, or the default size. Refuses a size that the problem cannot have."""
    if n is None or n == definition.n:
        return definition.n
    if definition.sizes is None:
        raise UserError(f"{definition.name} has a fixed size: n must be {definition.n}, not {n}.")
    if n < 1 or not definition.sizes.allows(n):
        raise UserError(
            f"For {definition.name}, n must be {definition.sizes.description}, not {n}."
        )
    return n


class BuiltinProblem(Problem):
    """A built-in problem at one size. The solver calls its `compiled` objective directly."""

    def __init__(self, definition: Definition, n: int | None = None) -> None:
        n = checked_size(definition, n)
        x0 = np.ascontiguousarray(definition.start(n), dtype=np.float64)
        super().__init__(definition.name, x0, "builtin", definition.note)
        data = np.empty(0) if definition.data is None else definition.data(n)
        self.compiled = CompiledObjective(
            compile_kernel(definition.kernel, shared_digest()),
            np.ascontiguousarray(data, dtype=np.float64),
        )
        self._unused_gradient = np.empty(n)

    def _value(self, x: Vector) -> float:
        return self.compiled.evaluate(x, self._unused_gradient, False)

    def _value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        g = np.empty(self.n)
        return self.compiled.evaluate(x, g, True), g

"""Let the caller's functions work in the shape of x0, while the solver sees a vector."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult
from scipy.sparse.linalg import LinearOperator

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError
from cutest_cg.solver.driver.conversion import as_floats, as_pair
from cutest_cg.solver.driver.observer import takes_a_result


class Shape:
    """Each method hands back unchanged whatever is not its business, for a later check."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._shape = shape

    def objective(self, fun: Any, returns_gradient: bool) -> Any:
        def pair(x: Vector) -> Any:
            f, g = as_pair(fun(x.reshape(self._shape)))
            return f, self._flat(g, "The gradient")

        return pair if returns_gradient else lambda x: fun(x.reshape(self._shape))

    def vector_function(self, function: Any, what: str) -> Any:
        if not callable(function) or isinstance(function, LinearOperator):
            return function
        return lambda *vectors: self._flat(
            function(*(vector.reshape(self._shape) for vector in vectors)), what
        )

    def preconditioner(self, given: Any) -> Any:
        if isinstance(given, np.ndarray) and given.shape == self._shape:
            return given.ravel()
        return self.vector_function(given, "The preconditioner's product")

    def callback(self, callback: Any) -> Callable[..., Any] | None:
        def with_result(intermediate_result: OptimizeResult) -> Any:
            return callback(intermediate_result=self.result(intermediate_result))

        if not callable(callback):
            return callback  # type: ignore[no-any-return]
        if takes_a_result(callback):
            return with_result
        return lambda x: callback(x.reshape(self._shape))

    def result(self, result: OptimizeResult) -> OptimizeResult:
        result.update(x=result.x.reshape(self._shape), jac=result.jac.reshape(self._shape))
        return result

    def _flat(self, given: Any, what: str) -> Any:
        array = as_floats(given, keep_precision=True)
        if array is None:
            return given
        if array.shape != self._shape and array.ndim != 1:
            raise UserError(f"{what} must have the shape of x0, {self._shape}, not {array.shape}.")
        return array.ravel()

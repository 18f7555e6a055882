"""Preconditioners that a caller supplies."""

import numbers
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError
from cutest_cg.solver.driver.conversion import as_floats

_ASYMMETRY = 1e-3
"""Well above the rounding in the computed inverse of an ill-conditioned matrix."""


def as_operator(given: Any, n: int) -> Callable[[Vector], Any]:
    """v -> P v, for P a diagonal, a dense or sparse matrix, a `LinearOperator` or a callable."""
    if callable(given):
        _check_shape(getattr(given, "shape", (n, n)), n)
        function: Callable[[Vector], Any] = given
        return function
    matrix: Any = given.tocsr() if hasattr(given, "tocsr") else as_floats(given)
    if matrix is None:
        raise UserError(
            "The preconditioner must be a diagonal, a matrix, a LinearOperator or a function,"
            f" not {given!r:.80}."
        )
    if matrix.shape in ((n,), ()):
        _check_diagonal(matrix)
        return lambda v: matrix * v
    _check_shape(matrix.shape, n)
    _check_diagonal(matrix.diagonal())
    largest = abs(matrix).max()
    if not (largest < np.inf and abs(matrix - matrix.T).max() <= _ASYMMETRY * largest):
        raise UserError("The preconditioner must be finite and symmetric.")
    return lambda v: matrix @ v


def _check_shape(shape: tuple[int, ...], n: int) -> None:
    if tuple(shape) != (n, n):
        raise UserError(f"The preconditioner has shape {shape}, but there are {n} variables.")


def _check_diagonal(diagonal: Vector) -> None:
    if not np.all((diagonal > 0) & np.isfinite(diagonal)):
        raise UserError("The preconditioner must be positive definite, but its diagonal is not.")


def penalty_preconditioner(jacobian: ArrayLike, penalty: float) -> Callable[[Vector], Vector]:
    """P = (I + penalty B'B)^-1, for minimising f(x) + penalty |h(x)|^2 / 2 (HZ Theorem 8.1).

    B is the m by n `jacobian` of h near the solution, dense or sparse. Only an m by m system is
    factorised.
    """
    from scipy import linalg, sparse
    from scipy.sparse.linalg import splu

    if not (isinstance(penalty, numbers.Real) and 0 < penalty < np.inf):
        raise UserError(f"The penalty must be positive and finite, not {penalty!r}.")
    is_sparse = sparse.issparse(jacobian)
    rows: Any = sparse.csr_array(jacobian, dtype=np.float64) if is_sparse else as_floats(jacobian)
    if rows is None or rows.ndim > 2 or not np.isfinite(rows.data if is_sparse else rows).all():
        raise UserError("The Jacobian must be a matrix of finite numbers.")
    try:
        if is_sparse:
            solve = splu((rows @ rows.T + sparse.eye_array(rows.shape[0]) / penalty).tocsc()).solve
        else:
            rows = np.array(rows, ndmin=2)
            factor = linalg.cho_factor(rows @ rows.T + np.eye(len(rows)) / penalty)
            solve = partial(linalg.cho_solve, factor)
    except (RuntimeError, linalg.LinAlgError):
        raise UserError("At this penalty, the Jacobian's rows must be independent.") from None

    def apply(v: Vector) -> Vector:
        if len(v) != rows.shape[1]:
            raise UserError(
                f"The Jacobian has {rows.shape[1]} columns, but x has {len(v)} entries."
            )
        product: Vector = v - rows.T @ solve(rows @ v)
        return product

    return apply

"""Check and convert the numbers that a caller gives, or that the caller's functions return."""

from typing import Any

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError

FLOAT64 = np.dtype(np.float64)


def as_floats(given: Any, keep_precision: bool = False) -> Vector | None:
    """`given` in float64, with NaN where it is masked. None if it is ragged or not real numbers."""
    if type(given) is np.ndarray and given.dtype is FLOAT64:
        return given
    if hasattr(given, "detach"):  # PyTorch refuses to convert a tensor that has a history.
        given = given.detach()
    try:
        array = np.asarray(given)
        if array.dtype.kind == "O":  # NumPy would take None for NaN.
            array = np.array([float(entry) for entry in array.flat]).reshape(array.shape)
    except (TypeError, ValueError, OverflowError):
        return None
    if array.dtype.kind not in "biuf":
        return None
    if hasattr(given, "mask") and isinstance(given, np.ma.MaskedArray):
        array = np.where(np.ma.getmaskarray(given), np.nan, array)
    return array if keep_precision else array.astype(np.float64, copy=False)


def is_single(given: Any) -> bool:
    """Whether it has a floating type of fewer than 64 bits, in NumPy or a library like it."""
    return str(getattr(given, "dtype", "")).endswith(("float32", "float16"))


def as_number(f: Any) -> float:
    if isinstance(f, float):
        return f
    array = as_floats(f)
    if array is None or array.size != 1:
        hint = " If it returns the gradient too, pass jac=True." if isinstance(f, tuple) else ""
        raise UserError(f"The objective must return one real number, not {f!r:.80}.{hint}")
    return float(array.item())


def as_vector(given: Any, n: int, what: str) -> Vector:
    array = as_floats(given)
    if array is None:
        raise UserError(f"{what} must be a vector of real numbers, not {given!r:.80}.")
    if array.size != n or array.squeeze().ndim > 1:
        raise UserError(f"{what} must have the length of x0, {n}, but its shape is {array.shape}.")
    return array.reshape(n)


def as_pair(returned: Any) -> tuple[Any, Any]:
    if not isinstance(returned, tuple | list) or len(returned) != 2:
        raise UserError("With jac=True, the objective must return the pair (f, gradient).")
    return returned[0], returned[1]

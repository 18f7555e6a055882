"""Array kernels: objectives as NumPy formulas on slices, with the same bits compiled or not.

Compiled, an expression takes no memory: its entries are computed in the loop of each assignment
or `total` that uses it. docs/kernels.md has the rules that follow, which the tracer checks.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from types import FunctionType
from typing import cast

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import Function, traced
from cutest_cg.jit.fused import Traced

_formula: Callable[[Vector, Vector, Vector, bool], float]


def _kernel(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    return _formula(x, g, data, gradient)  # noqa: F821


def array_kernel(formula: Function) -> Function:
    """Make a kernel of `formula(x, g, data, gradient)`, which branches on `gradient` alone.

    It may use `size`, single entries, slices without a step, elementwise functions, `total`,
    `one_loop`, `columns`, `interleave`, `positions`, and any plain function that does the same.
    """
    # Compiled code is cached by its function's name and file, so each kernel gets the formula's.
    own = formula.__code__
    code = _kernel.__code__.replace(co_filename=own.co_filename, co_firstlineno=own.co_firstlineno)
    scope = {"_formula": traced("array_kernel", formula), "__name__": formula.__module__}
    return cast(Function, wraps(formula, updated=())(FunctionType(code, scope)))


@contextmanager
def one_loop(vector: Vector) -> Iterator[None]:
    """Let the assignments and totals inside share a loop. They must all have one length.

    `vector` is any of the kernel's. The totals can be used once the block has ended.
    """
    if isinstance(vector, Traced):
        with vector.apply("one_loop"):
            yield
    else:
        yield


def columns(vector: Vector, count: int) -> list[Vector]:
    """`vector[0::count]`, `vector[1::count]` and so on, for reading. They have one length."""
    if isinstance(vector, Traced):
        return cast(list[Vector], vector.apply("columns", count))
    return list(vector.reshape(-1, count).T)


def interleave(target: Vector, *parts: Vector) -> None:
    """Overwrite the `columns` of `target`."""
    if isinstance(target, Traced):
        target.apply("interleave", *parts)
    else:
        target[:] = np.column_stack(parts).ravel()


def positions(vector: Vector) -> Vector:
    """1, 2, 3 and so on, for each entry of `vector`."""
    if isinstance(vector, Traced):
        return cast(Vector, vector.apply("positions"))
    return np.arange(1.0, len(vector) + 1)


def _multiply(product: Vector, left: Vector, right: Vector, order: int, left_stride: int) -> None:
    """product_ij = sum_k left_ik right_kj, with k ascending. It is for kernels with plain loops.

    The matrices are square and lie row by row. The rows of `left` are `left_stride` apart.
    """
    result = np.zeros((order, order))
    for k in range(order):
        result += np.outer(left[k::left_stride][:order], right[k * order : (k + 1) * order])
    product[: result.size] = result.ravel()


multiply = traced("matrix_product", _multiply)

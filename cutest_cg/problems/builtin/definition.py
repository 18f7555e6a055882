"""How a built-in problem is declared.

A kernel is either an `array_kernel` or plain loops over numbers: see docs/kernels.md. It may call
helpers of its own file, `sums.py`, `workspace.py` and `jit`, whose changes the cache notices.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.objective import Kernel

Maker = Callable[[int], Vector]
"""Builds a vector for a problem with n variables."""


@dataclass(frozen=True)
class Sizes:
    """The numbers of variables that a problem's structure can have."""

    allows: Callable[[int], bool]
    description: str
    """Completes "n must be ..."."""


def at_least(minimum: int) -> Sizes:
    return Sizes(lambda n: n >= minimum, f"at least {minimum}")


def between(minimum: int, maximum: int) -> Sizes:
    return Sizes(lambda n: minimum <= n <= maximum, f"between {minimum} and {maximum}")


def multiple_of(step: int, minimum: int = 0) -> Sizes:
    smallest = max(step, minimum)
    return Sizes(
        lambda n: n >= smallest and n % step == 0, f"a multiple of {step}, at least {smallest}"
    )


def squares_from(side: int) -> Sizes:
    """The sizes of a problem whose variables fill a square."""
    smallest = side * side
    return Sizes(
        lambda n: n >= smallest and math.isqrt(n) * math.isqrt(n) == n,
        f"a square number, at least {smallest}",
    )


def repeating(*pattern: float) -> Maker:
    """The vector that repeats `pattern`."""
    return lambda n: np.resize(np.array(pattern, dtype=np.float64), n)


@dataclass(frozen=True)
class Definition:
    name: str
    kernel: Kernel
    n: int
    start: Maker
    source: str
    sizes: Sizes | None
    data: Maker | None
    note: str


DEFINITIONS: dict[str, Definition] = {}
VARIANTS: dict[str, tuple[str, dict[str, Any]]] = {}


def builtin(
    name: str,
    *,
    start: Maker | Sequence[float] | float,
    source: str,
    n: int | None = None,
    sizes: Sizes | None = None,
    data: Maker | Sequence[float] | None = None,
    note: str = "",
) -> Callable[[Kernel], Kernel]:
    """Register the decorated kernel as problem `name`. Problems may share a kernel.

    A problem of fixed size gives its `start` as numbers. One that scales gives one number for
    all variables or a function of n, its default `n` and its `sizes`. `data` holds constants and
    scratch space. `source` credits the problem's authors; `note` is shown in reports.
    """
    if isinstance(start, int | float):
        start = repeating(start)
    elif not callable(start):
        n = len(start)
    if n is None or name in DEFINITIONS:
        raise TypeError(f"{name} needs a default size and a name of its own")

    def register(kernel: Kernel) -> Kernel:
        maker = None if data is None else _maker(data)
        DEFINITIONS[name] = Definition(name, kernel, n, _maker(start), source, sizes, maker, note)
        return kernel

    return register


def variant(name: str, original: str, note: str = "", **changes: Any) -> None:
    """Register problem `original` again as `name`, with `changes` to its `Definition`."""
    VARIANTS[name] = original, changes | {"name": name, "note": note}


def _maker(given: Maker | Sequence[float]) -> Maker:
    return given if callable(given) else lambda _: np.array(given, dtype=np.float64)

"""What every source of problems returns: a `ResolvedProblem`, which loads a `Problem`."""

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError

MAX_N = 100_000_000
"""A vector of this length takes 800 MB, and a method holds several."""


class Problem(ABC):
    """A smooth function of `n` variables with its standard start `x0`."""

    reload: Callable[[], "Problem"] | None = None
    """What is pickled in the problem's place, since machine code cannot be."""
    file = ""
    """The path of the user's own SIF file, if the problem comes from one."""

    def __init__(self, name: str, x0: Vector, source: str, note: str = "") -> None:
        self.name = name
        self.n = len(x0)
        self.source = source
        self.note = note
        self._x0 = x0

    @property
    def x0(self) -> Vector:
        """A fresh copy, so that no caller can move another's start."""
        return self._x0.copy()

    def f(self, x: ArrayLike) -> float:
        """The objective at x."""
        return self._value(self._checked(x))

    def grad(self, x: ArrayLike) -> Vector:
        """The gradient at x."""
        return self._gradient(self._checked(x))

    def fg(self, x: ArrayLike) -> tuple[float, Vector]:
        """The objective and the gradient at x."""
        return self._value_and_gradient(self._checked(x))

    def figures(self) -> dict[str, Callable[[Vector], Any]]:
        """By name, the functions that give the problem's own metrics at a run's final x."""
        return {}

    def __repr__(self) -> str:
        return f"<Problem {self.name}, n = {self.n}, {self.source}>"

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        return (operator.call, (self.reload,)) if self.reload else super().__reduce_ex__(protocol)

    @abstractmethod
    def _value(self, x: Vector) -> float: ...

    @abstractmethod
    def _value_and_gradient(self, x: Vector) -> tuple[float, Vector]: ...

    def _gradient(self, x: Vector) -> Vector:
        return self._value_and_gradient(x)[1]

    def _checked(self, x: ArrayLike) -> Vector:
        # Compiled code reads n numbers from a contiguous float64 buffer, whatever it is given.
        vector = np.ascontiguousarray(x, dtype=np.float64)
        if vector.shape != (self.n,):
            raise UserError(f"{self.name} has {self.n} variables, but x has shape {np.shape(x)}.")
        return vector if vector.flags.writeable else vector.copy()


@dataclass(frozen=True)
class ResolvedProblem:
    """A problem that has been found but not compiled. It can be pickled, for a worker to load."""

    name: str
    """With `n`, unique: it includes any SIF parameters that the user chose."""
    n: int | None
    """None if only loading can tell."""
    source: str
    unavailable: str = ""
    """Why the problem cannot be loaded; empty if it can."""
    note: str = ""
    fingerprint: str = ""
    """Changes with anything that can change the function."""
    loader: Callable[[], Problem] | None = field(default=None, compare=False, repr=False)
    file: str = ""

    def load(self) -> Problem:
        """Compile the problem, or take it from the cache."""
        if self.loader is None:
            raise UserError(f"{self.name} is unavailable: {self.unavailable}.")
        problem = self.loader()
        if self.n not in {None, problem.n}:
            raise UserError(f"{self.name} came out with {problem.n} variables, not {self.n}.")
        remarks = dict.fromkeys(f"{self.note}; {problem.note}".split("; "))
        problem.name, problem.note = self.name, "; ".join(filter(None, remarks))
        problem.file = self.file
        if self.source != "plugin":
            problem.reload = self.load
        return problem


def check_limit(name: str, n: int | None, limit: int = MAX_N) -> None:
    if n is not None and n > limit:
        raise UserError(f"n = {n:,} for {name} is past the limit of {limit:,} variables.")

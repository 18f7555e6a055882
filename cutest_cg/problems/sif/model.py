"""What a SIF file declares: a group partially separable function.

    f(x) = sum_i scale_i G_i(a_i'x + sum_e w_ie E_e(x) - b_i) + x'Qx / 2

Each G_i is a group function, and each E_e an element function of a few variables. All indices start
at 0, in the order of declaration, and all numbers are rounded as CUTEst's decoder rounds them.
"""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError

Indices: TypeAlias = NDArray[np.int64]


class SifError(UserError):
    def __init__(self, file: str, line: int, cause: str) -> None:
        super().__init__(file, line, cause)

    def __str__(self) -> str:
        return "{}, line {}: {}".format(*self.args)


class FunctionType(NamedTuple):
    """An element type, or a group type, which has one variable and no internal ones."""

    name: str
    line: int
    variables: tuple[str, ...]
    internal_variables: tuple[str, ...]
    parameters: tuple[str, ...]


class Entries(NamedTuple):
    """Of a sparse matrix, in the order of the file. Entries at one place add up."""

    rows: Indices
    columns: Indices
    values: Vector


@dataclass(frozen=True)
class Model:
    file: str
    """Its name, for messages."""
    x0: Vector
    lower: Vector
    upper: Vector
    """Of all variables. One with lower = upper is fixed."""

    linear: Entries
    """The a_i, as groups by variables."""
    weights: Entries
    """The w_ie, as groups by elements."""
    quadratic: Entries
    """Q. An entry off the diagonal stands for its mirror image too."""
    constants: Vector
    scales: Vector
    """The factors scale_i, which are the reciprocals of the file's 'SCALE' values."""

    group_types: tuple[FunctionType, ...]
    type_of_group: Indices
    """-1 where G_i is the identity."""
    group_parameters: Vector
    """A row for each group, in its type's order, padded with zeros."""

    element_types: tuple[FunctionType, ...]
    type_of_element: Indices
    element_variables: Indices
    element_parameters: Vector
    """A row for each element, in its type's order, padded with zeros."""
    element_lines: Indices
    """The line of the card that made each element. Elements of one card tend to be regular."""

    function_part: tuple[tuple[int, str], ...]
    """The lines after the data part's ENDATA, each with its number."""


class Operation(NamedTuple):
    """One step of a formula. `operands` are positions of earlier steps.

    With no operands, `name` is "constant", or "variable" or "parameter" with its position as value.
    With one, it is neg, abs, sqrt, exp, log, sin, cos, tan or trunc.
    With two, it is add, sub, mul, div, atan2, copysign, min, max, less, less_equal, equal, which
    give 1 or 0, or pow, which for a whole exponent takes a negative base too.
    With three, it is select: the second where the first is not 0, and else the third.
    """

    name: str
    operands: tuple[int, ...] = ()
    value: float = 0.0


class Formula(NamedTuple):
    """The function of a type, with constants folded, common steps shared and none unused."""

    operations: tuple[Operation, ...]
    value: int
    gradient: tuple[int, ...]
    """Positions of the steps that give the value, and its derivative by each variable."""

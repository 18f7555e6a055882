"""Small square matrices, which lie row by row in flat vectors."""

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import subroutine


@subroutine
def transpose(result: Vector, matrix: Vector, order: int, stride: int) -> None:
    """Overwrite `result` with the transpose of `matrix`, whose rows are `stride` apart."""
    for i in range(order):
        for j in range(order):
            # Unsigned indices skip the test for counting from the end.
            result[np.uintp(i * order + j)] = matrix[np.uintp(j * stride + i)]

"""The problems that share a kernel with one of CUTE's, or of Moré, Garbow and Hillstrom's."""

from functools import partial

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.elementary import squared
from cutest_cg.problems.builtin.andrei import UNBOUNDED, andrei, like_cute
from cutest_cg.problems.builtin.cute.dixon_maany import constants
from cutest_cg.problems.builtin.definition import at_least, repeating
from cutest_cg.problems.builtin.mgh.not_in_cute import trigonometric
from cutest_cg.problems.builtin.workspace import indices, scratch


def _fletcbv3_constants(n: int) -> Vector:
    """The linear terms have the opposite sign to CUTE's."""
    inverse = squared(n + 1.0)
    return 1e-8 * np.append([1.0, *[-1.0 - 2.0 * inverse] * 2, -inverse], np.zeros(2 * n))


like_cute("AND_ARGLINB", "ARGLINB")
like_cute("AND_ARGLINC", "ARGLINC")
like_cute("AND_ARWHEAD", "ARWHEAD")
like_cute("AND_BDQRTIC", "BDQRTIC")
like_cute("AND_COSINE", "COSINE")
like_cute("AND_CRAGGLVY", "CRAGGLVY")
like_cute("AND_CURLY20", "CURLY20", start=lambda n: np.full(n, 0.001 / (n + 1)))
like_cute("AND_DQDRTIC", "DQDRTIC")
like_cute("AND_EDENSCH", "EDENSCH", start=repeating(0.0))
like_cute("AND_EG2", "EG2", start=repeating(1.0))
like_cute("AND_ENGVAL1", "ENGVAL1")
like_cute("AND_FLETCBV3", "FLETCBV3", data=_fletcbv3_constants)
like_cute("AND_GENERALIZED_ROSENBROCK", "FLETCHCR", start=repeating(-1.2, 1.0))
like_cute("AND_INDEF", "INDEF", note=UNBOUNDED)
like_cute("AND_LIARWHD", "LIARWHD")
like_cute("AND_NONDIA", "NONDIA")
like_cute("AND_POWELL", "POWELLSG")
like_cute("AND_POWER", "TESTQUAD", sizes=at_least(1), data=lambda n: 2.0 * squared(indices(n)))
like_cute("AND_ROSENBROCK", "SROSENBR", start=repeating(-1.2, 1.0))
like_cute("AND_TRIDIA", "TRIDIA")
like_cute("AND_VARDIM", "VARDIM")
like_cute("AND_WOOD", "WOODS")
andrei("AND_TRIGONOMETRIC", start=repeating(0.2), data=scratch(2))(trigonometric)

# Unlike CUTE's, these take any n.
_dixmaan = partial(like_cute, sizes=at_least(3))
_dixmaan("AND_DIXMAANB", "DIXMAANB", data=partial(constants, 0, 1, 0.0625, 0.0625))
for _letter in "ACDEFGHIJKL":
    _dixmaan(f"AND_DIXMAAN{_letter}", f"DIXMAAN{_letter}")

"""The problems that share a kernel with one of CUTE's, given the paper's starts and constants."""

import math

import numpy as np

from cutest_cg.problems.builtin.cute import more_garbow_hillstrom as cute
from cutest_cg.problems.builtin.cute.densely_coupled import watson_table
from cutest_cg.problems.builtin.definition import repeating
from cutest_cg.problems.builtin.mgh import DEFAULT_N, like_cute
from cutest_cg.problems.builtin.mgh.not_in_cute import parabola
from cutest_cg.problems.builtin.workspace import rows

like_cute("MGH_ROSENBROCK", "ROSENBR")
like_cute("MGH_FREUDENSTEIN_ROTH", "FREUROTH", n=2, sizes=None)
like_cute("MGH_BROWN_BADLY_SCALED", "BROWNBS")
like_cute("MGH_BEALE", "BEALE")
like_cute("MGH_JENNRICH_SAMPSON", "JENSMP")
like_cute("MGH_HELICAL_VALLEY", "HELIX", data=rows([1 / math.tau, -math.pi / 2]))
like_cute("MGH_BARD", "BARD")
like_cute("MGH_MEYER", "MEYER3")
like_cute("MGH_GULF", "GULF", data=cute.gulf_table(2 / 3))
like_cute("MGH_BOX", "BOX3", start=repeating(0.0, 10.0, 20.0))
like_cute("MGH_POWELL_SINGULAR", "POWELLSG", n=4, sizes=None)
like_cute("MGH_WOOD", "WOODS", n=4, sizes=None)
like_cute(
    "MGH_KOWALIK_OSBORNE",
    "KOWOSB",
    data=rows(np.append(cute.KOWALIK_OSBORNE_U[:-1], 0.0625), cute.KOWALIK_OSBORNE_Y),
)
like_cute("MGH_BROWN_DENNIS", "BROWNDEN")
like_cute("MGH_OSBORNE1", "OSBORNEA")
like_cute("MGH_BIGGS", "BIGGS6")
like_cute("MGH_OSBORNE2", "OSBORNEB", data=rows(np.arange(65) / 10, cute.OSBORNE_2_Y))

like_cute("MGH_WATSON", "WATSON", n=6, data=lambda n: watson_table(n, n))
like_cute("MGH_EXTENDED_ROSENBROCK", "SROSENBR", n=DEFAULT_N, start=repeating(-1.2, 1.0))
like_cute("MGH_EXTENDED_POWELL", "POWELLSG", n=12)
like_cute("MGH_PENALTY1", "PENALTY1", n=DEFAULT_N)
like_cute("MGH_PENALTY2", "PENALTY2", n=DEFAULT_N)
like_cute("MGH_VARIABLY_DIMENSIONED", "VARDIM", n=DEFAULT_N)
like_cute("MGH_BOUNDARY_VALUE", "MOREBV", n=DEFAULT_N, start=parabola)
like_cute("MGH_LINEAR_FULL_RANK", "ARGLINA", n=DEFAULT_N)
like_cute("MGH_LINEAR_RANK1", "ARGLINB", n=DEFAULT_N)
like_cute("MGH_LINEAR_RANK1_ZEROS", "ARGLINC", n=DEFAULT_N)

"""The built-in problems agree with CUTEst near their starts, and on branches far from them."""

import numpy as np
import pytest

from cutest_cg.problems.catalogue import BuiltinProblem, definitions
from tests.problems.reference_values import REFERENCE, assert_matches_cutest

# CUTEst's f and g'w, with w_i = cos(i - 1), at the point that repeats the pattern.
FAR_POINTS = [
    ("AKIVA", (8.0, 1.0), 7.590173460495e03, 9.810403023059e02),
    ("DJTL", (-20.0, 130.0), 5.206341758762e18, 5.425563389736e16),
    ("DJTL", (120.0, -9.0), 3.466461844562e18, 1.126281022179e17),
    ("DJTL", (6.0, 5.0), 9.849999999654e13, -4.099999999587e12),
    ("GULF", (40.0, 35.0, 1.2), 1.536295746207e01, 8.583732262805e00),
    ("HELIX", (-2.0, -3.0, 1.0), 2.647553022127e03, -1.101825099459e03),
    ("HELIX", (2.0, -3.0, 1.0), 1.337383820059e03, -4.156546473073e02),
    ("SNAIL", (-2.0, -3.0), 4.496886852976e00, -2.166378724555e-01),
    ("TOINTGOR", (9.0, -7.0, 2.0), 2.077365203831e04, -5.449754645497e02),
    ("TOINTPSP", (9.0, -7.0, 2.0), 1.389977262430e04, 8.767210813312e02),
]


@pytest.mark.parametrize("name", [name for name in REFERENCE if name != "HIELOW"])
def test_matches_cutest(name):
    assert_matches_cutest(BuiltinProblem(definitions()[name]), name)


@pytest.mark.parametrize(("name", "pattern", "value", "slope"), FAR_POINTS)
def test_far_branch_matches_cutest(name, pattern, value, slope):
    problem = BuiltinProblem(definitions()[name])
    f, g = problem.fg(np.resize(pattern, problem.n))
    assert f == pytest.approx(value, rel=1e-10)
    assert g @ np.cos(np.arange(problem.n)) == pytest.approx(slope, rel=1e-10)

"""The files in MASTSIF give CUTEst's functions. CUTEST_CG_TEST_ALL=1 checks all of them."""

import os

import numpy as np
import pytest

from cutest_cg import load_problem
from cutest_cg.errors import UserError
from cutest_cg.problems.collection.classification import select_unconstrained
from cutest_cg.problems.collection.folder import find_sif
from cutest_cg.problems.cutest import installation
from cutest_cg.problems.sif.kernel import interpret
from tests.problems.reference_values import REFERENCE, assert_matches_cutest, reference_point

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not os.environ.get("MASTSIF"), reason="MASTSIF names no SIF collection"),
]

TEST_ALL = os.environ.get("CUTEST_CG_TEST_ALL") and os.environ.get("MASTSIF")
WITH_FORTRAN = ["AKIVA", "HIELOW", "JIMACK", "PARKCH", "STRATEC"]
# Each has something that few others have, such as a conditional, a rounded constant or a matrix Q.
AWKWARD = ["3PK", "DECONVU", "DJTL", "FLETCBV2", "HATFLDFL", "HELIX", "MEYER3", "SCHMVETT", "STREG"]
AWKWARD += ["TOINTPSP", "WOODS"]


def from_file(name):
    if not find_sif(name):
        pytest.skip(f"the SIF collection has no {name}")
    return load_problem(name, source="sif")


def names(everything):
    return [name for name in (everything() if TEST_ALL else AWKWARD) if name not in WITH_FORTRAN]


@pytest.mark.parametrize("name", [name for name in names(REFERENCE.keys) if name in REFERENCE])
def test_matches_the_stored_values_and_has_the_same_bits_as_python(name):
    problem = from_file(name)
    assert_matches_cutest(problem, name)
    x, python_g = reference_point(problem.x0, 1), np.empty(problem.n)
    with np.errstate(all="ignore"):
        python_f = interpret(x, python_g, problem.compiled.data, True)
    f, g = problem.fg(x)
    assert (python_f, python_g.tobytes()) == (f, g.tobytes())


@pytest.mark.skipif(bool(installation.missing()), reason=installation.missing())
@pytest.mark.parametrize("name", names(lambda: [e.name for e in select_unconstrained().entries]))
def test_agrees_with_pycutest(name):
    ours, theirs = from_file(name), load_problem(name, source="pycutest")
    np.testing.assert_array_equal(ours.x0, theirs.x0)
    for k in range(3):
        x = reference_point(ours.x0, k)
        (f, g), (their_f, their_g) = ours.fg(x), theirs.fg(x)
        assert f == pytest.approx(their_f, rel=1e-11, abs=1e-11, nan_ok=True)
        largest = np.abs(np.nan_to_num(their_g)).max()
        np.testing.assert_allclose(g, their_g, rtol=0, atol=1e-11 * largest)


@pytest.mark.parametrize("name", WITH_FORTRAN)
def test_appended_fortran_is_refused_with_the_way_out(name):
    with pytest.raises(UserError, match=r"Fortran.*pycutest"):
        from_file(name)

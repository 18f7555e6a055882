"""Against an installed CUTEst. CUTEST_CG_TEST_ALL=1 checks all 159 problems."""

import os
import shutil

import numpy as np
import pytest

from cutest_cg.errors import UserError
from cutest_cg.problems.collection.folder import find_sif
from cutest_cg.problems.cutest import installation
from cutest_cg.problems.entry import ProblemEntry
from cutest_cg.problems.loading import load_problem, resolve
from tests.problems.reference_values import REFERENCE, assert_matches_cutest

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(bool(installation.missing()), reason=installation.missing()),
]

# Bounds, fixed variables, a renamed file, no built-in version and a size that is not listed.
AWKWARD = ["3PK", "DECONVU", "DIXMAANA", "HIELOW", "OSCIPATH"]


def sif_of(name):
    return find_sif(name) or pytest.skip(f"the SIF collection has no {name}")


@pytest.mark.parametrize("name", REFERENCE if os.environ.get("CUTEST_CG_TEST_ALL") else AWKWARD)
def test_pycutest_matches_the_reference(name):
    sif_of(name)
    assert_matches_cutest(load_problem(name, source="pycutest"), name)


def test_every_size_of_the_paper_is_predicted():
    for name, values in REFERENCE.items():
        if find_sif(name):
            assert resolve(ProblemEntry(name), "pycutest").n == values["n"], name


@pytest.mark.parametrize(("name", "n"), [("ARGLINA", 30), ("SROSENBR", 2000)])
def test_both_sources_agree_at_another_size(name, n):
    sif_of(name)
    ours, theirs = (load_problem(name, n, source) for source in ("builtin", "pycutest"))
    x = np.cos(np.arange(float(n)))
    assert theirs.f(x) == pytest.approx(ours.f(x), rel=1e-9)
    np.testing.assert_allclose(theirs.grad(x), ours.grad(x), atol=1e-9)


@pytest.mark.parametrize("kappa", [0.00001234, -1.2345678901234567e-100, 0.12345678901234566])
def test_a_real_parameter_keeps_its_digits(kappa):
    sif_of("FLETCBV3")
    problem = load_problem(f"FLETCBV3:KAPPA={kappa}", 9)
    # At 0 only the cosines are left: -1e-8 kappa / h^2 each, with h = 1 / (n + 1).
    assert problem.f(np.zeros(9)) == pytest.approx(-9e-6 * kappa, rel=1e-10, abs=0)


def test_awkward_paths_real_parameters_and_a_broken_file(tmp_path, monkeypatch):
    folder = tmp_path / ("déjà vu " * 20).strip()
    folder.mkdir()
    shutil.copy(sif_of("TRIDIA"), folder / "tridia.sif")
    (folder / "BROKEN.SIF").write_text(sif_of("TRIDIA").read_text().replace(" IE 1 ", " IE 7 "))
    monkeypatch.setenv("MASTSIF", str(folder))
    monkeypatch.setenv("PYCUTEST_CACHE", str(folder / "not yet made"))
    for _ in range(2):  # The second load sets the problem up again, after it has been freed.
        f = load_problem("TRIDIA:ALPHA=0.5", 3).f(np.ones(3))
        assert f == (2 + 3) * (0.5 - 1) ** 2
    with pytest.raises(UserError, match="not recognised"):
        load_problem("BROKEN")


@pytest.mark.parametrize("text", ["NCB20:N=5000", "FMINSURF:49", "DECONVU", "TRIDIA:7,ALPHA=0.3"])
def test_reading_a_file_gives_what_compiling_it_gives(text):
    sif_of(text.partition(":")[0])
    read, compiled = (load_problem(text, source=source) for source in ("sif", "pycutest"))
    assert (read.name, read.n) == (compiled.name, compiled.n)
    assert compiled.note.startswith(read.note)
    np.testing.assert_array_equal(read.x0, compiled.x0)
    x = read.x0 + np.cos(np.arange(read.n))
    assert read.f(x) == pytest.approx(compiled.f(x), rel=1e-11)
    np.testing.assert_allclose(read.grad(x), compiled.grad(x), rtol=1e-11, atol=1e-11)

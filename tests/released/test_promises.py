"""Programs, run stores and pickles of every release still work. Each folder is one release's."""

import csv
import json
import pickle
import shutil
from pathlib import Path

import pytest
import scipy.optimize
from scipy.optimize import rosen, rosen_der

import cutest_cg
from tests.processes import ROOT, run_python
from tests.released.surface import surface

HERE = Path(__file__).parent
releases = pytest.mark.parametrize("release", ["b59f990", "ab85cf5"])


@pytest.fixture(scope="module")
def now():
    return surface()


@pytest.mark.slow
@releases
def test_every_released_name_argument_and_flag_is_still_there(release, now):
    released = json.loads((HERE / release / "surface.json").read_bytes())
    for kind, entries in released.items():
        for name, members in entries.items():
            assert set(members) <= set(now[kind][name]), name
    for name, arguments in released.get("positional", {}).items():
        assert now["positional"][name][: len(arguments)] == arguments, name


@pytest.mark.slow
@releases
def test_a_released_program_runs(release, tmp_path):
    run_python(HERE / release / "program.py", cwd=tmp_path)


@pytest.mark.slow
@releases
def test_a_released_store_gives_its_rows(release, tmp_path):
    shutil.copytree(HERE / release / "folder", tmp_path / "old")
    run_python("-m", "cutest_cg", "report", tmp_path / "old", "--out", tmp_path / "new", cwd=ROOT)
    old, new = (
        list(csv.DictReader((tmp_path / name / "results.csv").read_text("utf-8").splitlines()))
        for name in ("old", "new")
    )
    assert len(old) == 6
    assert all(before.items() <= after.items() for before, after in zip(old, new, strict=True))


@releases
def test_a_pickled_result_loads(release):
    result = pickle.loads((HERE / release / "objects.pickle").read_bytes())["result"]
    assert result.status is cutest_cg.Status.MAXITER
    assert (result.nit, len(result.history["f"]), result.fun) == (3, 4, rosen(result.x))


def test_a_pickled_scipy_method_runs():
    method = pickle.loads((HERE / "ab85cf5" / "objects.pickle").read_bytes())["method"]
    through_scipy = scipy.optimize.minimize(rosen, [-1.2, 1], jac=rosen_der, method=method)
    direct = cutest_cg.minimize(rosen, [-1.2, 1], jac=rosen_der, method="hz:theta=1")
    assert (through_scipy.nit, through_scipy.fun) == (direct.nit, direct.fun)

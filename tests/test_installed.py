"""The wheel, built from the sdist and used away from the checkout."""

import os
import tarfile
import zipfile
from pathlib import Path

import pytest

from cutest_cg import __version__
from tests.processes import ROOT, run_python

pytest.importorskip("build")
pytest.importorskip("hatchling")

SPAWNING_SCRIPT = """
import multiprocessing
import cutest_cg

def solve(name):
    return cutest_cg.solve(cutest_cg.load_problem(name, source="builtin"), "prp+")

if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        print(pool.apply(solve, ["ROSENBR"]).status.name, cutest_cg.__file__)
"""


def files_in(folder):
    found = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix() for path in found}


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run_python("-m", "build", "--no-isolation", "--outdir", folder, ROOT)
    return folder


@pytest.mark.slow
def test_the_archives_hold_the_whole_package_and_no_results(dist):
    wanted = {f"cutest_cg/{name}" for name in files_in(ROOT / "cutest_cg") if ".pyc" not in name}
    wanted |= {f"cutest_cg/sif_lists/{name}" for name in files_in(ROOT / "sif_lists")}
    with zipfile.ZipFile(dist / f"cutest_cg-{__version__}-py3-none-any.whl") as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == wanted
        assert "cutest_cg/py.typed" in wheel.namelist()
    sdist = dist / f"cutest_cg-{__version__}.tar.gz"
    with tarfile.open(sdist) as archive:
        assert "reports" not in {Path(name).parts[1] for name in archive.getnames()}
    assert sdist.stat().st_size < 1_000_000


@pytest.mark.slow
def test_the_wheel_works_with_odd_paths_no_display_and_no_writes_to_itself(dist, tmp_path):
    site, work = tmp_path / "mes paquets é", tmp_path / "größere Läufe"
    work.mkdir()
    (wheel,) = dist.glob("*.whl")
    run_python("-m", "pip", "install", "--no-index", "--no-deps", "--target", site, wheel)
    installed = files_in(site)
    environment = {k: v for k, v in os.environ.items() if not k.endswith("DISPLAY")} | {
        "PYTHONPATH": str(site),
        "PYTHONUTF8": "1",
        "CUTEST_CG_CACHE": str(tmp_path / "mémoire cache"),
        "MPLBACKEND": "TkAgg",
    }

    def python(*arguments):
        done = run_python(*arguments, cwd=work, env=environment)
        return done.stdout + done.stderr

    def command(*arguments):
        return python("-m", "cutest_cg", *arguments)

    assert "HIELOW" in command("problems", "--list", "unconstrained")
    run = "run", "--problem", "ROSENBR", "--method", "prp+", "--source", "builtin"
    printed = command(*run, "--out", "été 1")
    assert "solved 1 of 1" in printed
    assert "\x1b" not in printed
    assert {"table.tex", "profile_nf.png", "report.html"} <= files_in(work / "été 1")
    assert "ROSENBR" in command("compare", "été 1")

    (work / "script.py").write_text(SPAWNING_SCRIPT)
    assert f"CONVERGED {site / 'cutest_cg'}" in python("script.py")
    assert files_in(site) == installed


def test_the_citation_names_this_version():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text()

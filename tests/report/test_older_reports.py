"""Report folders and pickled results of the releases b59f990 and ab85cf5 still work."""

import json
import os
import pickle
import shutil
import time
import zipfile
from pathlib import Path

import pytest

from cutest_cg.importers.sources import load
from cutest_cg.report.write import write_report
from cutest_cg.results import OwnValue, Results, Row
from tests.report.samples import F, contents, rows_of

pytestmark = pytest.mark.usefixtures("blank_figures")

FOLDERS = Path(__file__).parent / "folders"
FIRST = Results(rows_of((1, 2), (F, 4), seconds=None, nf=None, ng=None), stop_rule="max-norm")


def copied(release, tmp_path):
    return shutil.copytree(FOLDERS / release, tmp_path / "old", copy_function=shutil.copyfile)


@pytest.fixture
def old(tmp_path):
    return copied("b59f990", tmp_path)


def test_a_folder_of_b59f990_opens_whole():
    loaded = load([FOLDERS / "b59f990"])
    runs = [(row.problem, row.method, row.solved, row.iterations) for row in loaded.results.rows]
    name = "β+ é_a&b"
    assert runs == [
        ("ROSENBR", name, True, 31),
        ("BEALE", name, True, 22),
        ("WOODS", name, False, None),
    ]
    assert (loaded.results.provenance, loaded.warnings) == ({"Read from": "mine.csv"}, [])


def test_a_folder_of_ab85cf5_opens_whole():
    def row(problem, iterations, **fields):
        return Row(problem, 2, "A", "builtin", "converged", True, iterations, f=0.0, **fields)

    rows = (
        row("ROSENBR", 31, figures=(OwnValue("PSNR", 31.5),)),
        Row("BEALE", 2, "A", "builtin", "error", False, message="ZeroDivisionError"),
        row("ROSENBR", 33, repeat=1),
        row("BEALE", 9, repeat=1),
    )
    provenance = {"Read from": "ab85cf5", "Stop rule": "max|g| <= 1e-06"}
    described = {"A": "A:t=1"}, {"BEALE": "a note"}, "max-norm", {"A": "it runs in Python"}
    loaded = load([FOLDERS / "ab85cf5"])
    assert (loaded.results, loaded.warnings) == (Results(rows, provenance, *described), [])


@pytest.mark.parametrize("release", ["b59f990", "ab85cf5"])
def test_a_report_in_place_replaces_an_unedited_folder(tmp_path, command, release):
    folder = copied(release, tmp_path)
    before = contents(folder)
    command("report", folder)
    after = contents(folder)
    assert not [name for name in after if "_new" in name]
    assert after["results.csv"] == before["results.csv"]
    assert after["table.tex"] != before["table.tex"]


def test_other_runs_leave_nothing_of_an_unedited_folder_of_ab85cf5(tmp_path):
    folder = copied("ab85cf5", tmp_path)
    write_report(FIRST, tmp_path / "fresh")
    write_report(FIRST, folder)
    assert contents(folder) == contents(tmp_path / "fresh")


def test_an_edit_in_a_folder_of_ab85cf5_stays(tmp_path):
    folder = copied("ab85cf5", tmp_path)
    (folder / "tex" / "results.tex").write_text("edited")
    write_report(FIRST, folder)
    assert (folder / "tex" / "results.tex").read_text() == "edited"
    assert [name for name in contents(folder) if "_new" in name] == ["tex/results_new.tex"]


def test_a_folder_of_b59f990_is_refreshed_in_place(old, tmp_path):
    before = contents(old)
    write_report(FIRST, tmp_path / "fresh")
    write_report(FIRST, old)
    with zipfile.ZipFile(old / "earlier_report.zip") as archive:
        assert archive.read("table.tex") == before["table.tex"]
    (old / "earlier_report.zip").unlink()
    assert contents(old) == contents(tmp_path / "fresh")
    assert json.loads((old / "report.json").read_text())["format"] == 1


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        ("table.tex", b"\\end{document}", b"% my remark\n\\end{document}"),
        ("table.tex", b"12mm", b"20mm"),
        ("table.tex", b"\\toprule", b"\\hline"),
        ("table_fragment.tex", b"31", b"22"),
        ("table.md", b"ROSENBR", b""),
        ("report.html", b"</h1>", b"</h1><p>Draft</p>"),
        ("report.html", b"</html>", b"</html><!-- mine -->"),
        ("results.csv", b"31", b"32"),
        ("profile_iterations.csv", b"rho\n", b"rho\n# mine\n"),
        ("profile_iterations.png", b"IEND", b"IEND!"),
        ("profile_iterations.pdf", b"/Producer", b"/CreationDate (D:2026) /Producer"),
    ],
)
def test_an_edit_in_a_folder_of_b59f990_stays(old, name, before, after):
    edited = (old / name).read_bytes().replace(before, after)
    (old / name).write_bytes(edited)
    write_report(FIRST, old)
    assert (old / name).read_bytes() == edited
    assert [path.name.replace("_new", "") for path in old.glob("*_new*")] == [name]


def test_a_file_of_b59f990_that_was_saved_later_counts_as_edited(old):
    os.utime(old / "profile_iterations.csv", (time.time() + 600,) * 2)
    write_report(FIRST, old)
    assert [path.name for path in old.glob("*_new*")] == ["profile_iterations_new.csv"]


@pytest.mark.parametrize(
    ("module", "names"),
    [
        ("results", "Results Row History OwnFigure"),
        ("report.options", "ReportOptions"),
        ("report.analysis.costs", "Costs"),
        ("report.analysis.grid", "Grid ProblemKey"),
        ("report.analysis.metrics", "Metric"),
        ("report.analysis.timing", "Timing"),
        ("report.document", "Figure"),
        ("report.plot", "Plot Axis Line Band"),
    ],
)
def test_the_classes_in_a_cloudpickle_of_a_benchmark_result_are_found(module, names):
    for name in names.split():
        assert isinstance(pickle.loads(f"ccutest_cg.{module}\n{name}\n.".encode()), type)

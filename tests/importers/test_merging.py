"""Several folders and files become one set of rows."""

from pathlib import Path

import pytest

from cutest_cg.errors import UserError
from cutest_cg.importers import sources
from cutest_cg.importers.sources import load
from cutest_cg.report.write import write_report
from cutest_cg.results import Results
from tests.report.samples import F, records, rows_of

INPUTS = Path(__file__).parent / "inputs"
PLAIN = Results(rows_of((1, 2), (F, 4)), {"Stop rule": "max|g| <= 1e-06"}, stop_rule="max-norm")
THEIRS = "Problem;Method;Status;Time\np1;M;ok;0,5\np2;M;F;-\n"


def test_another_programs_file_merges_with_ours(tmp_path, command):
    write_report(PLAIN, tmp_path / "ours")
    (tmp_path / "theirs.csv").write_text(THEIRS)
    output = command("report", tmp_path / "ours", tmp_path / "theirs.csv", "--out", tmp_path)
    assert "No stop rule is recorded for theirs.csv" in output
    assert "No f is recorded for solved runs of M" in output
    assert "The profile of iterations leaves out M" in output
    points = records((tmp_path / "profile_time.csv").read_text())
    assert [p["rho"] for p in points if p["tau"] == "1.0"] == ["0.0", "0.5", "0.5"]


def test_different_tolerances_do_not_merge_silently(tmp_path, command):
    write_report(PLAIN, tmp_path / "tight")
    loose = Results(rows_of((1,), (1,), methods="C"), {"Stop rule": "max|g| <= 0.01"})
    write_report(loose, tmp_path / "loose")
    output = command("report", tmp_path / "tight", tmp_path / "loose", "--out", tmp_path)
    assert "different stop rules or tolerances" in output
    assert "different stop rules or tolerances" in (tmp_path / "table.md").read_text("utf-8")


def test_run_folders_may_share_a_baseline_but_not_disagree_on_it(tmp_path, monkeypatch):
    stored = {"one": PLAIN.rows, "same": rows_of((1, 5), methods="AC"), "other": rows_of((9, 9))}
    monkeypatch.setattr(sources, "is_run_folder", lambda path: True)
    monkeypatch.setattr(sources, "read_results", lambda path: Results(stored[path.name]))
    loaded = sources.load([tmp_path / "one", tmp_path / "same"])
    assert [row.method for row in loaded.results.rows] == ["A", "B", "A", "B", "C"]
    assert "share 1 run" in loaded.warnings[0]
    with pytest.raises(UserError, match="duplicate row for A on P1"):
        sources.load([tmp_path / "one", tmp_path / "other"])


def test_cutests_newer_names_are_the_same_problems(command, tmp_path):
    rows = load([INPUTS / "sif-alias.csv"]).results.rows
    assert [row.problem for row in rows[:2]] == ["DIXMAANA"] * 2
    (tmp_path / "dprp.csv").write_text("problem,solved,iter\ndixmaane1.SIF,true,5")
    assert "DIXMAANE " in command("compare", tmp_path / "dprp.csv")


def test_files_of_one_name_take_their_folders_names(tmp_path):
    paths = [tmp_path / method / "out.csv" for method in ("A", "B")]
    for path in paths:
        path.parent.mkdir()
        path.write_text("problem,solved,nf\nP,1,5")
    assert [row.method for row in load(paths).results.rows] == ["A", "B"]


def test_a_file_for_each_cost_gives_whole_runs(tmp_path):
    texts = {"gradients": "P,5,F", "cpu_time": "P,0.5,F", "iterations": "P,4,9"}
    for name, row in texts.items():
        (tmp_path / name).write_text(f"name,A,B\n{row}")
    first, _ = load([tmp_path / "gradients", tmp_path / "cpu_time"]).results.rows
    assert (first.ng, first.seconds) == (5, 0.5)
    with pytest.raises(UserError, match="only one of them is solved"):
        load([tmp_path / "gradients", tmp_path / "iterations"])

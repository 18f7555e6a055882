"""The files that a report consists of, and what is kept when it is written again."""

import errno
import subprocess
import sys
from pathlib import Path

import pytest

from cutest_cg.errors import UserError
from cutest_cg.importers import sources
from cutest_cg.importers.sources import load
from cutest_cg.report.document import Document, Section
from cutest_cg.report.write import write_document, write_report
from cutest_cg.results import ACCOUNT, CSV_COLUMNS, History, OwnValue, Results
from tests.report.samples import F, contents, records, rows_of, run

pytestmark = pytest.mark.usefixtures("blank_figures")

PLAIN = Results(rows_of((1, 2), (F, 4)), {"Stop rule": "max|g| <= 1e-06"}, stop_rule="max-norm")
HISTORY = History((0, 1, 2), (4.0, 1.0, float("nan")), (2.0, 0.5, 0.0))
RICH = Results(
    (
        *PLAIN.rows,
        run("../Q", "A", 2, history=HISTORY, message="a remark"),
        run("../Q", "B", 2),
        *rows_of((1, 3), (2, 4), repeat=1),
    ),
    PLAIN.provenance,
)
THEIRS = "Problem;Method;Status;Time;Remark\np1;M;ok;0,5;mine\np2;M;F;-;mine\n"


def column(path, name):
    return [record[name] for record in records(path.read_text("utf-8"))]


@pytest.mark.slow
def test_the_command_writes_real_figures_without_numba(tmp_path):
    (tmp_path / "theirs.csv").write_text(THEIRS)
    script = (
        "import sys, pathlib; from cutest_cg.cli.report import report;"
        "report([pathlib.Path(sys.argv[1], 'theirs.csv')], [pathlib.Path(sys.argv[1])]);"
        "assert 'numba' not in sys.modules"
    )
    subprocess.run(
        [sys.executable, "-c", script, tmp_path], check=True, cwd=Path(__file__).parents[2]
    )
    assert (tmp_path / "profile_time.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "profile_time.pdf").read_bytes().startswith(b"%PDF")


def test_repeats_and_histories_have_files_of_their_own(tmp_path):
    write_report(RICH, tmp_path)
    assert (tmp_path / "results.csv").read_text().splitlines()[0] == ",".join(CSV_COLUMNS + ACCOUNT)
    assert column(tmp_path / "results.csv", "solved") == ["true", "true", "false"] + ["true"] * 3
    assert column(tmp_path / "repeats.csv", "repeat") == ["1"] * 4
    assert column(tmp_path / "history_Q.csv", "gnorm") == ["2.0", "0.5", "0.0"]
    assert {"history_Q.pdf", "history_Q_f.png"} <= contents(tmp_path).keys()


def test_files_of_an_earlier_report_go_and_the_users_stay(tmp_path):
    write_report(RICH, tmp_path)
    extra = Section("Extra", ["text"], {"extra.csv": "a\n"})
    write_document(Document("Title", [extra]), RICH, tmp_path)
    assert (tmp_path / "extra.csv").exists()
    assert "## Extra" in (tmp_path / "table.md").read_text("utf-8")
    (tmp_path / "history_mine.csv").write_text("mine")
    write_report(Results(rows_of((1, 2), seconds=None)), tmp_path)
    names = contents(tmp_path).keys()
    assert not names & {"extra.csv", "repeats.csv", "profile_time.png", "history_Q.csv"}
    assert {"history_mine.csv", "profile_nf.png"} <= names


def test_a_full_disk_leaves_the_earlier_report_whole(tmp_path, monkeypatch):
    write_report(PLAIN, tmp_path)
    before, write_bytes = contents(tmp_path), Path.write_bytes

    def fill_up(path, content):
        write_bytes(path, content[:10])
        if "results.csv" in path.name:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    with pytest.raises(UserError, match="No space left"):
        write_report(RICH, tmp_path)
    assert contents(tmp_path) == before


def test_an_unwritable_folder_and_an_unknown_method_are_the_users_to_fix(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(UserError, match="Cannot write the report"):
        write_report(PLAIN, tmp_path / "file" / "out")
    with pytest.raises(UserError, match=r"Unknown method 'AA'\. Nearest: A"):
        write_report(PLAIN, tmp_path, ["AA"])


def test_choosing_methods_in_place_loses_nothing(tmp_path, command):
    write_report(RICH, tmp_path)
    before = contents(tmp_path)
    command("report", tmp_path, "--method", "b")
    assert set(column(tmp_path / "profile_nf.csv", "method")) == {"B"}
    command("report", tmp_path)
    after = contents(tmp_path)
    assert [name for name in before if before[name] != after[name]] == [
        name
        for name in before
        if (
            name.startswith(("table", "tex/"))
            and name not in ("tex/preamble.tex", "tex/history_Q.tex", "tex/history_Q_f.tex")
        )
        or name in ("report.html", "report.json")
    ]
    assert all(text in after["table.md"] for text in (b"a remark", b"1e-06"))


def test_a_run_folder_keeps_all_its_rows_and_a_copy_has_the_chosen(tmp_path, command, monkeypatch):
    monkeypatch.setattr(sources, "is_run_folder", lambda path: path == tmp_path)
    monkeypatch.setattr(sources, "read_results", lambda path: PLAIN)
    command("report", tmp_path, "--method", "A")
    command("report", tmp_path, "--method", "A", "--out", tmp_path / "copy")
    assert column(tmp_path / "results.csv", "method") == ["A", "B", "A", "B"]
    assert column(tmp_path / "copy" / "results.csv", "method") == ["A", "A"]


def test_a_report_keeps_what_its_rows_have_no_usual_column_for(tmp_path):
    rows = (run("SUM", "A", 3, figures=(OwnValue("PSNR", 31.5),)), run("P", "A", 3))
    write_report(Results(rows, not_compiled={"A": "it runs in Python"}), tmp_path)
    loaded = load([tmp_path])
    assert (loaded.results.rows, loaded.warnings, loaded.descriptions) == (rows, [], [])
    assert loaded.results.not_compiled == {"A": "it runs in Python"}

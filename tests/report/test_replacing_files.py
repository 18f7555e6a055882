"""Only a file that a report wrote, and that nobody has edited, is replaced or removed."""

import pytest

from cutest_cg.errors import UserError
from cutest_cg.importers.sources import load
from cutest_cg.report.document import Document, Section
from cutest_cg.report.write import write_document, write_report
from cutest_cg.results import CSV_COLUMNS, Results
from tests.report.samples import F, contents, rows_of

pytestmark = pytest.mark.usefixtures("blank_figures")

FIRST = Results(rows_of((1, 2), (F, 4), seconds=None, nf=None, ng=None), stop_rule="max-norm")
SECOND = Results(rows_of((5, 2), (3, F), seconds=None, nf=None, ng=None), stop_rule="max-norm")
OWN_ROWS = ",".join(CSV_COLUMNS) + "\nROSENBR,2,my-matlab,,solved,true,31,70,40,0.1,0,0\n"


def write_files(out, **texts):
    data = {name.replace("__", "/") + ".tex": text for name, text in texts.items()}
    return write_document(Document("Title", [Section("Part", ["text"], data)]), FIRST, out)


def test_users_files_stay_under_their_names_however_often_a_report_is_written(tmp_path):
    mine = ["table.tex", "profile_time.pdf", "profile_iterations.pdf", "profile_iterations.png"]
    mine = dict.fromkeys([*mine, "report.json", "repeats.csv"], b"mine")
    mine["results.csv"] = OWN_ROWS.encode()
    for name, content in mine.items():
        (tmp_path / name).write_bytes(content)
    write_report(FIRST, tmp_path)
    names = contents(tmp_path).keys()
    notice = write_report(SECOND, tmp_path)[-1]
    after = contents(tmp_path)
    assert after.keys() == names
    assert mine.items() <= after.items()
    assert all(name in notice for name in ("table.tex", "table_new.tex", "results_new.csv"))
    assert b"(profile_iterations_new.png)" in after["table.md"]
    assert b"{profile_iterations_new}" in after["table_new.tex"]
    again = load([tmp_path]).results
    assert (again.rows, again.stop_rule) == (SECOND.rows, "max-norm")


def test_an_edited_file_stays_and_its_name_is_used_again_once_it_is_removed(tmp_path):
    write_files(tmp_path, tex__a="1", tex__gone="1", other__gone="1")
    for name in ("a", "gone"):
        (tmp_path / "tex" / f"{name}.tex").write_text("edited")
    write_files(tmp_path, tex__a="2")
    (tmp_path / "tex" / "a_new.tex").write_text("edited too")
    write_files(tmp_path, tex__a="3")
    assert contents(tmp_path / "tex") == {
        **dict.fromkeys(["a.tex", "gone.tex"], b"edited"),
        **{"a_new.tex": b"edited too", "a_new2.tex": b"3"},
    }
    assert not (tmp_path / "other").exists()
    (tmp_path / "tex" / "a.tex").unlink()
    assert write_files(tmp_path, tex__a="4") == []
    assert contents(tmp_path / "tex").keys() == {"a.tex", "gone.tex", "a_new.tex"}


def test_links_and_folders_in_the_way_are_left_alone(tmp_path):
    (tmp_path / "table.md").mkdir()
    (tmp_path / "table.tex").symlink_to("nowhere")
    (tmp_path / "tex").write_text("a file")
    write_files(tmp_path, tex__a="1")
    assert (tmp_path / "table.tex").is_symlink()
    assert {"table_new.md", "table_new.tex", "tex", "tex_new/a.tex"} <= contents(tmp_path).keys()


def test_a_record_cannot_name_files_outside_its_folder(tmp_path):
    write_files(tmp_path / "out", a="same")
    (tmp_path / "a.tex").write_text("same")
    record = tmp_path / "out" / "report.json"
    record.write_text(record.read_text().replace('"a.tex"', '"../a.tex"'))
    write_files(tmp_path / "out")
    assert (tmp_path / "a.tex").exists()


def test_windows_line_ends_and_a_lost_record_make_no_copies(tmp_path):
    write_report(FIRST, tmp_path)
    names = contents(tmp_path).keys()
    (tmp_path / "report.json").unlink()
    write_report(FIRST, tmp_path)
    table = tmp_path / "table.md"
    table.write_bytes(table.read_bytes().replace(b"\n", b"\r\n"))
    write_report(SECOND, tmp_path)
    assert contents(tmp_path).keys() == names


def test_an_input_never_becomes_the_reports_own(tmp_path, command):
    for name in ("results.csv", "profile_time.csv"):
        (tmp_path / name).write_text(OWN_ROWS.replace("my-matlab", name))
    mine = contents(tmp_path)
    with pytest.raises(UserError, match="would overwrite its input"):
        command("report", *(tmp_path / name for name in mine), "--out", tmp_path)
    command("report", tmp_path / "results.csv", "--out", tmp_path)
    assert not (tmp_path / "results_new.csv").exists()
    command("report", tmp_path / "profile_time.csv", "--out", tmp_path)
    write_report(FIRST, tmp_path)
    assert mine.items() <= contents(tmp_path).items()

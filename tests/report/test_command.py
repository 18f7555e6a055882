"""The command that a report states, to repeat it."""

import shlex
from pathlib import Path

import pytest

from cutest_cg.csv_files import rows_csv
from cutest_cg.report.command import stated
from tests.report.samples import contents, rows_of

ROWS = rows_of((1, 2))


@pytest.mark.parametrize("inside", [True, False])
def test_the_stated_command_repeats_the_report(tmp_path, command, monkeypatch, inside):
    source, out = tmp_path / "my runs.csv", tmp_path / "out"
    source.write_text(rows_csv(ROWS))
    monkeypatch.chdir(tmp_path if inside else Path(__file__).parent)
    options = ("--method", "B", "--filter", "off", "--cost", "nf + 2.5 ng", "--columns", "nt,f")
    command("report", source, "--out", out, *options)
    before = contents(out)
    assert not [name for name, content in before.items() if str(tmp_path).encode() in content]
    introduction, line = before["table.md"].decode().split("\n\n")[1:3]
    assert ("report's folder" not in introduction) == inside
    assert f"% {line.strip()}\n".encode() in before["tex/summary.tex"]
    for name in before:
        (out / name).unlink()
    monkeypatch.chdir(tmp_path if inside else out)
    command(*shlex.split(line)[1:])
    after = contents(out)
    assert after.keys() == before.keys()
    assert after["table.md"].partition(b"##")[2] == before["table.md"].partition(b"##")[2]


def test_a_path_in_a_command_is_not_taken_for_an_option():
    assert stated(["report", Path("-a.csv")], Path("out")).line == "report ./-a.csv"


def test_a_command_does_not_show_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "alice")
    words = ["report", tmp_path / "alice" / "my runs.csv", "--out", tmp_path / "out"]
    assert stated(words, tmp_path / "out").line == "report ~/'my runs.csv' --out ."

import csv

import pytest

from cutest_cg import __version__
from cutest_cg.cli import main
from cutest_cg.results import ACCOUNT, CSV_COLUMNS
from tests.processes import run_python


@pytest.fixture
def call(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(arguments)
        return stop.value.code, *capsys.readouterr()

    return run


def test_version(call):
    assert call("--version") == (0, f"cutest_cg {__version__}\n", "")


@pytest.mark.parametrize("arguments", [["--help"], ["run", "--help"]], ids=" ".join)
@pytest.mark.slow
def test_help_loads_no_numba(arguments):
    done = run_python("-X", "importtime", "-m", "cutest_cg", *arguments)
    assert "Usage" in done.stdout
    assert "\\[" not in done.stdout  # As Typer printed defaults before 0.21.1.
    assert "typer" in done.stderr
    assert "numba" not in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "--list unconstrained"),
        (["--lsit", "mgh"], "--list"),
        (["--list", "unconstraned"], "Nearest: unconstrained"),
        (["--list", "~no-such-user/list.txt"], "~no-such-user"),
        (["--problem", "ROSENBER"], "Nearest: ROSENBR"),
        (["--problem", "ROSENBR", "--method", "cg-descent"], "Nearest: cg_descent"),
        (["--problem", "ROSENBR", "--source", "bultin"], "Nearest: builtin"),
        (["--problem", "ROSENBR", "--source", "pycutest"], "CUTEst"),
        (["--problem", "ROSENBR", "--with", "sigmaa=0.2"], "Nearest: sigma"),
        (["--problem", "ROSENBR", "--columns", "iter,gnrm"], "Nearest: gnorm"),
        (["--problem", "ROSENBR", "--filter", "-1"], "filter must be"),
        (["--problem", "HIELOW"], "nothing to run. HIELOW is unavailable: it is not built in"),
    ],
)
def test_a_mistake_gets_a_message_and_exit_code_2(call, tmp_path, monkeypatch, arguments, message):
    monkeypatch.delenv("MASTSIF", raising=False)
    code, _, error = call("run", *arguments)
    assert code == 2
    assert message in error
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_run_writes_the_report_of_table_2s_methods(call, tmp_path):
    (tmp_path / "my list.txt").write_text("ROSENBR\nHIELOW\n")
    code, output, error = call("run", "--list", "my list.txt", "--source", "builtin", "--jobs", "1")
    assert code == 0
    assert "Problem source: builtin (1), unavailable (1)." in output
    assert "cg_descent  solved 1 of 1" in output
    assert "Most wins: " in output
    assert output.count("HIELOW is unavailable") == 1
    assert "\x1b" not in output + error
    folder = tmp_path / "results" / "my list"
    with (folder / "results.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert tuple(rows[0]) == CSV_COLUMNS + ACCOUNT
    assert [row["method"] for row in rows] == ["cg_descent", "dprp", "mprp", "prp+"] * 2
    assert (folder / "table.md").is_file()

"""Statuses, rounded values, names and sizes in other people's files, and --read."""

from pathlib import Path

import pytest

from cutest_cg.csv_files import rows_csv
from cutest_cg.errors import UserError
from cutest_cg.importers.formats.table import MAX_LINES
from cutest_cg.importers.sources import load
from cutest_cg.importers.vocabulary import meaning
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.write import write_report
from cutest_cg.results import OwnValue, Results
from tests.report.samples import run

INPUTS = Path(__file__).parent / "inputs"

STATUSES = {
    True: (
        "CONVERGENCE: NORM OF PROJECTED GRADIENT <= PGTOL",
        "Optimization terminated successfully.",
        *("Solve_Succeeded", "first_order", "LOCALLY_SOLVED", "Optimal Solution Found."),
        *("converged in time", "terminated without error", "FTOL_REACHED", "✓"),
    ),
    False: (
        "Desired error not necessarily achieved due to precision loss.",
        "Maximum number of iterations has been exceeded.",
        *("not converged", "NotConverged", "did not converge", "no convergence", "unsuccessful"),
        *("failed to converge", "convergence failure", "false convergence", "non-optimal"),
        *("ITERATION_LIMIT", "ABNORMAL", "max_time", "time limit reached before convergence"),
    ),
    None: (
        *("Solved_To_Acceptable_Level", "ALMOST_OPTIMAL", "suboptimal", "done", "stationary"),
        *("Converged to a point of local infeasibility", "solved with errors"),
    ),
}


def solved(loaded):
    return [row.solved for row in loaded.results.rows]


@pytest.mark.parametrize("verdict", STATUSES)
def test_what_statuses_mean(verdict):
    assert [status for status in STATUSES[verdict] if meaning(status) is not verdict] == []


def test_a_success_in_other_words_is_one():
    loaded = load([INPUTS / "success-read-as-failure.csv"])
    assert solved(loaded) == [True] * 6
    assert "no error" in loaded.accounts[0]


def test_an_unknown_status_never_fails_a_whole_method(read):
    text = "problem,method,status,nf\nP,A,converged,3\nP,B,fertig,2\nQ,B,kaputt,2"
    with pytest.raises(UserError, match=r"line 3: .*'fertig', 'kaputt' .*--read success="):
        read(text)
    assert solved(read(text, "success=Fertig")) == [True, True, False]
    assert solved(read(text, "failure=fertig,kaputt")) == [True, False, False]


def test_blank_statuses_get_a_notice(read):
    loaded = load([INPUTS / "blank-status.csv"])
    assert solved(loaded) == [True, True, True, False]
    assert "blank for 3 runs" in loaded.warnings[0]
    loaded = read("problem,status,nf\nP,ok,1\nQ,,2")
    assert solved(loaded) == [True, False]
    assert "blank for 1 run" in loaded.warnings[0]


def test_a_limit_in_place_of_a_cost_is_a_failure_unless_failures_are_marked(read):
    text = "problem,A,B\nP,5,10001\nQ,10001,700"
    loaded = read(text)
    assert solved(loaded) == [True, False, False, True]
    assert "10001 count as failures" in loaded.warnings[-1]
    assert solved(read(text, "limit=none")) == [True] * 4
    assert solved(read(text, "limit=700")) == [True, False, False, False]
    assert solved(read(text.replace("700", "F"))) == [True, True, True, False]


def test_a_table_without_failures_says_so(read):
    text = "problem nf gnorm\nP 5 1e-7\nQ 9 1e-2"
    assert "each counts as solved" in read(text).warnings[0]
    assert solved(read(text, "gtol=1e-6")) == [True, False]


def test_an_empty_cell_is_a_run_that_was_not_made(read):
    text = "problem,A,B\nP,5,\nQ,6,7"
    assert "B on P" in " ".join(read(text).warnings)
    assert solved(read(text)) == [True] * 3
    assert solved(read(text, "blank=failed")) == [True, False, True, True]


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        ("Fall,Code,work\nP,0,1500", "problem=1 status=code success=0 nfev=Work method=A"),
        ("problem,solved,nf,evals\nP,yes,1,1500", "nf=evals theirs.csv:method=A method=B"),
        ("problem,A,speed\nP,7/1500,3", "cell=-/nf skip=speed"),
        ("P,1500", "header=problem,A cell=nf"),
        ("problem;A\nP;1,500", "decimal=point cost=nf"),
    ],
)
def test_choices_correct_the_reading(read, text, choices):
    (row,) = read(text, *choices.split()).results.rows
    assert (row.problem, row.method, row.solved) == ("P", "A", True)
    assert (row.iterations, row.nf) == (None, 1500)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ("nf", "takes KEY=VALUE"),
        ("sucess=0", "Nearest: success"),
        ("nf=iteration", "Unknown column 'iteration'. Nearest: iterations"),
        ("cell=nf/colour", "Unknown figure"),
        ("limit=soon", "positive number"),
        ("other.csv:nf=1", "Unknown file"),
        ("table=2", "Unknown table"),
        ("gtol=1e-6", "needs a column gnorm"),
    ],
)
def test_a_bad_choice_is_refused(command, tmp_path, choice, message):
    with pytest.raises(UserError, match=message):
        command("report", INPUTS / "sif-alias.csv", "--out", tmp_path, "--read", choice)


def test_the_commands_say_how_they_read(command, tmp_path):
    source, choice = INPUTS / "wide-paper-table.csv", ("--read", "cell=nf/ng/iter/time")
    account = "nf/ng/iterations/seconds for the methods A, B"
    assert account in command("report", source, "--out", tmp_path, *choice)
    assert account in (tmp_path / "table.md").read_text("utf-8")
    output = command("compare", tmp_path, "--reference", source, *choice)
    assert account in output
    assert "differs" not in output


def test_rounding_discards_no_problem_even_after_a_report_has_copied_it(read):
    rows = load([INPUTS / "rounded-f.csv"]).results.rows
    assert not Grid.of(rows).discarded
    assert not Grid.of(read(rows_csv(rows)).results.rows).discarded


@pytest.mark.parametrize(
    ("exact", "printed", "is_same"),
    [
        ("85822.2016263563", "85800", True),
        ("85822.2016263563", "85822", True),
        ("85822.2016263563", "8.6D+04", True),
        ("85822.2016263563", "8.57e+04", False),
        ("85822.2016263563", "8.580e+04", False),
        ("0.008214877306579", "0.0082", True),
        ("0.00004", "0.0000", True),
        ("0.00004", "0.00e+00", False),
        ("0.3", "0", False),
        ("1.0", "1.1", False),
        ("1", "2", False),
    ],
)
def test_only_the_missing_digits_are_forgiven(read, exact, printed, is_same):
    text = f"problem,method,solved,nf,f\nP,A,true,1,{exact}\nP,B,true,1,{printed}"
    rows = read(text).results.rows
    for own in (rows, read(rows_csv(rows)).results.rows):
        assert (not Grid.of(own).discarded) == is_same


def test_a_short_value_among_full_ones_is_exact(read):
    rows = read("problem,solved,nf,f\nP,1,1,1.5\nQ,1,1,0.1234567890123456").results.rows
    assert [row.f_error for row in rows] == [0, 0]


def test_cutests_newer_names_are_the_same_problems(command, tmp_path):
    rows = load([INPUTS / "sif-alias.csv"]).results.rows
    assert [row.problem for row in rows[:2]] == ["DIXMAANA"] * 2
    (tmp_path / "dprp.csv").write_text("problem,solved,iter\ndixmaane1.SIF,true,5")
    assert "DIXMAANE " in command("compare", tmp_path / "dprp.csv")


def test_a_report_keeps_what_its_rows_have_no_usual_column_for(tmp_path, blank_figures):
    rows = (run("SUM", "A", 3, figures=(OwnValue("PSNR", 31.5),)), run("P", "A", 3))
    write_report(Results(rows, not_compiled={"A": "it runs in Python"}), tmp_path)
    loaded = load([tmp_path])
    assert (loaded.results.rows, loaded.warnings, loaded.accounts) == (rows, [], [])
    assert loaded.results.not_compiled == {"A": "it runs in Python"}


def test_a_table_that_no_report_could_show_is_refused(read, tmp_path):
    header = "problem,method,solved,nf\n"
    with pytest.raises(UserError, match=r"3000 methods .* on 3000 problems .*--method"):
        read(header + "".join(f"P{i},M{i},true,1\n" for i in range(3000)))
    assert load([tmp_path / "theirs.csv"], ["M1", "M2"]).results.rows
    with pytest.raises(UserError, match="too large for a report"):
        read(header + "P,A,true,1\n" * MAX_LINES)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("problem,A\nP," + "1/" * 60_000, "100,000 characters"),
        ("problem" + ",A" * 3000 + "\nP" + ",1" * 3000, "2,000 columns"),
        ("".join(f"problem,M{i}\nP,1\n" for i in range(1001)), "1,001 tables"),
    ],
    ids=["line", "columns", "tables"],
)
def test_a_degenerate_file_is_refused(read, text, limit):
    with pytest.raises(UserError, match=limit):
        read(text)

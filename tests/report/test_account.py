"""A run's account: its columns, their names, the table, and the notices."""

from dataclasses import replace

import pytest

from cutest_cg.csv_files import rows_csv
from cutest_cg.importers.sources import load
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.options import ReportOptions
from cutest_cg.report.sections.account import account_section
from cutest_cg.report.sections.results_table import results_section
from cutest_cg.results import ACCOUNT, CSV_COLUMNS, History, OwnValue, Row
from tests.report.samples import F, cells, document_of, records, run, texts_of

pytestmark = pytest.mark.usefixtures("blank_figures")


def named(**values):
    return tuple(OwnValue(*pair) for pair in values.items())


ROWS = (
    run("P", "A", 40, calls=50, restarts=4, fallbacks=0, descent=-0.9, counters=named(cuts=3.0)),
    run("P", "B", 30, calls=70),
    run("Q", "A", 60, calls=90, restarts=1, fallbacks=2, descent=1.71, counters=named(cuts=4.0)),
    run("Q", "B", 20, calls=95),
)
CLASHING = replace(
    ROWS[0],
    figures=named(calls=0.25, Descent=2.0, psnr=30.0),
    counters=named(calls=1.0, nf=2.0, psnr=3.0, success=4.0, iters=5.5, **{"counter.nf": 6.0}),
)


def read_back(text, folder, read=()):
    (folder / "results.csv").write_text(text)
    loaded = load([folder / "results.csv"], read=read)
    assert not loaded.warnings
    return loaded.results.rows


@pytest.mark.parametrize("rows", [ROWS, (CLASHING, *ROWS[1:]), (run("P", "A", 3),)])
def test_results_csv_reads_back(rows, tmp_path):
    assert read_back(rows_csv(rows), tmp_path) == rows


def test_an_own_value_keeps_its_name_and_the_others_give_way():
    (record,) = records(rows_csv([CLASHING]))
    assert dict(list(record.items())[len(CSV_COLUMNS) :]) == {
        **{"calls": "0.25", "Descent": "2.0", "psnr": "30.0"},
        **{"run.calls": "50", "restarts": "4", "fallbacks": "0", "run.descent": "-0.9"},
        **{"counter.calls": "1", "counter.nf": "2", "counter.psnr": "3", "success": "4"},
        **{"iters": "5.5", "counter.counter.nf": "6"},
    }
    options = ReportOptions.parse(columns="calls,run.calls,counter.calls,run.restarts,iters,nf")
    (table,) = results_section(Grid.of([CLASHING]), options=options).blocks
    assert cells(table) == [["P", "2", "0.25/50/1/4/5.5/40"]]


def test_an_older_file_whose_own_values_have_all_four_names(tmp_path):
    text = ",".join(CSV_COLUMNS + ACCOUNT) + "\nP,2,A,,converged,true,1,2,2,0.1,0,0,5.0,7.0,0.0,1.5"
    (row,) = read_back(text, tmp_path)
    assert row.figures == named(calls=5, restarts=7, fallbacks=0, descent=1.5)
    assert (row.calls, row.restarts, row.fallbacks, row.descent) == (None,) * 4
    assert read_back(rows_csv([row]), tmp_path) == (row,)


def test_a_row_that_was_pickled_without_an_account():
    whole, older = run("P", "A", 3), Row.__new__(Row)
    older.__setstate__(whole.__getstate__()[:-5])
    assert older == whole


def test_read_can_still_choose_a_column_of_the_account(tmp_path):
    assert read_back(rows_csv(ROWS), tmp_path, ["nf=calls"])[0].nf == 50


def test_the_table_has_totals_shares_and_the_worst_descent():
    (table,) = account_section(Grid.of((*ROWS, run("P", "other", 5)))).blocks
    assert cells(table) == [
        ["A", "100", "140", "5", "5.0", "2", "2.0", "1.71", "Q", "7"],
        ["B", "50", "165", *["\N{EN DASH}"] * 7],
    ]
    assert r"\label{tab:account}" in texts_of(ROWS)["tex/account.tex"]


def test_calls_as_the_cost(command, tmp_path):
    read_back(rows_csv(ROWS), tmp_path)
    output = command("report", tmp_path, "--cost", "nf", "--cost", "calls")
    assert "--cost takes one value, so only the last is used: calls." in output
    assert "**40/40/40/50/40**" in (tmp_path / "table.md").read_text()
    profile = records((tmp_path / "profile_calls.csv").read_text())
    assert max(float(p["rho"]) for p in profile if (p["method"], p["tau"]) == ("A", "1.0")) == 1


@pytest.mark.parametrize(
    ("fallbacks", "steps", "warned"), [(99, 100, 1), (21, 100, 1), (20, 100, 0), (3, 5, 0)]
)
def test_a_large_share_of_fallbacks_is_a_notice(fallbacks, steps, warned):
    notices = " ".join(document_of((run("P", "A", steps, fallbacks=fallbacks),))[1])
    assert notices.count(f"overruled A on {fallbacks} of its {steps} steps") == warned


def test_a_method_without_a_history_is_named():
    rows = (
        run("P", "A", 1, history=History((0, 1), (2.0, 1.0), (1.0, 0.1))),
        run("P", "B", 1, history=History((), (), ())),
    )
    (notice,) = document_of(rows)[1]
    assert notice.startswith("The convergence plots lack B on P:")


def test_a_timed_out_run_with_counts_is_unsolved(tmp_path):
    late = run("P", "B", F, status="timeout", iterations=1, nf=1, ng=1, calls=1, f=-5.0)
    grid = Grid.of(read_back(rows_csv([ROWS[0], late]), tmp_path))
    assert (grid.solved_by("B"), grid.discarded) == (0, {})
    assert cells(results_section(grid).blocks[0])[0][-1] == "F (timeout)"


def test_compare_uses_every_reference(command, tmp_path):
    files = {"ours": ROWS, "one": ROWS[:2], "two": ROWS[2:], "none": [run("R", "C", 1)]}
    for name, rows in files.items():
        (tmp_path / f"{name}.csv").write_text(rows_csv(rows))
    ours, *theirs = (tmp_path / f"{name}.csv" for name in files)
    output = command("compare", ours, *(f"--reference={path}" for path in theirs))
    assert [f"Summary: {path}" in output for path in theirs] == [True, True, False]
    assert f"Not compared with {theirs[2]}" in output

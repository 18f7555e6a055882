"""What a user may choose of a report: the filter, the cost and the columns."""

from dataclasses import replace

import pytest

from cutest_cg.csv_files import rows_csv
from cutest_cg.errors import UserError
from cutest_cg.report.options import ReportOptions
from cutest_cg.results import OwnValue
from tests.report.samples import records, rows_of, run, texts_of

# A is the cheaper by nf + 5 ng, and B by nf + 3 ng. Their final f differ by 1e-4.
ROWS = (run("P", "A", 1, nf=18, ng=1, gnorm=4e-7), run("P", "B", 2, nf=10, ng=3, f=1e-4))


pytestmark = pytest.mark.usefixtures("blank_figures")


def report_of(rows=ROWS, **options):
    return texts_of(rows, options=ReportOptions.parse(**options))


def winners(profile):
    return [p["method"] for p in records(profile) if (p["tau"], p["rho"]) == ("1.0", "1.0")]


def test_the_filter_has_a_tolerance_and_can_be_off():
    assert "profile_nt.csv" not in report_of()
    loose, off = report_of(filter="1e-3"), report_of(filter="OFF")
    assert "≤ 0.001 for" in loose["table.md"]
    assert "The same-minimizer filter is off" in off["table.md"]
    assert winners(loose["profile_nt.csv"]) == winners(off["profile_nt.csv"]) == ["A"]


@pytest.mark.parametrize("cost", ["nf+3ng", "NT = Nf + 3 Ng", "3*ng + nf"])
def test_a_chosen_cost_decides_the_profile_the_pairs_and_the_bold_entry(cost):
    texts = report_of(filter="off", cost=cost)
    assert winners(texts["profile_nt.csv"]) == ["B"]
    assert "A,B,nt,0,1,0,0" in texts["pairs.csv"]
    assert "**2/10/3/2**" in texts["table.md"]
    assert not [name for name, text in texts.items() if "5 Ng" in text]


def test_a_single_count_can_be_the_cost():
    texts = report_of(filter="off", cost="nf")
    assert "Each pair of methods by function evaluations" in texts["table.md"]
    assert float(records(texts["logratio.csv"])[0]["log2_ratio"]) > 0


def test_columns_choose_what_a_cell_holds_and_the_gradient_norm_gets_a_profile():
    texts = report_of(filter="off", columns="iter,time,gnorm")
    assert "1/1/4e-7" in texts["table.md"]
    assert r"2 & 2 & 1.0e$-$7 \\" in texts["tex/results.tex"]
    assert winners(texts["profile_gnorm.csv"]) == ["B"]
    assert "tex/profile_gnorm.tex" in texts
    assert "profile_gnorm.csv" not in report_of(filter="off")


def test_a_column_that_was_not_recorded_gets_a_notice():
    assert "No solved run records f," in report_of(rows_of((1, 2), f=None), columns="f")["table.md"]


def test_a_problems_own_values_are_shown_and_can_be_chosen():
    rows = [replace(ROWS[0], figures=(OwnValue("PSNR", 31.4159),)), ROWS[1]]
    assert "1/18/1/1/31.42" in report_of(rows)["table.md"]
    assert "PSNR/Iter of each run" in report_of(rows, columns="psnr,iterations")["table.md"]
    assert [record["PSNR"] for record in records(rows_csv(rows))] == ["31.4159", ""]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"filter": "-1"}, "at least 0"),
        ({"filter": "nan"}, "at least 0"),
        ({"cost": "nf-ng"}, "Cannot read the cost"),
        ({"cost": "nf+time"}, "Cannot read the cost"),
        ({"columns": "gnrom"}, "Nearest: gnorm"),
        ({"columns": ","}, "at least one"),
    ],
)
def test_bad_options_are_refused_with_the_cause(options, cause):
    with pytest.raises(UserError, match=cause):
        report_of(**options)


def test_times_that_include_pythons_are_marked_and_counts_are_not():
    texts = texts_of(rows_of((1, 2)), not_compiled={"B": "it runs in Python", "gone": "why"})
    marked = [name for name, text in texts.items() if name.startswith("tex/") and "B{*}" in text]
    assert marked == ["tex/summary.tex", "tex/profile_time.tex", "tex/results.tex"]
    assert all("include Python's" in texts[name] for name in marked)
    assert "(B: it runs in Python)" in texts["table.md"]
    assert "*" not in texts["profile_time.csv"]


def test_a_negative_gradient_norm_counts_as_not_recorded():
    rows = (*rows_of((1, 2)), run("Q", "A", 1, gnorm=-1.0), run("Q", "B", 1))
    assert "gradient norm leaves out Q" in report_of(rows, columns="gnorm")["table.md"]

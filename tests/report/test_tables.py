from dataclasses import replace
from html import unescape
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from cutest_cg.importers import references
from cutest_cg.report.analysis.costs import measure
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.analysis.metrics import NF
from cutest_cg.report.document import one_format
from cutest_cg.report.rendering import latex_text
from cutest_cg.report.sections.notes import discarded_section
from cutest_cg.report.sections.pairs import pairs_section
from cutest_cg.report.sections.results_table import results_section
from cutest_cg.report.sections.summary import summary_section
from tests.report.latex import compile_latex, needs_latex, pdf_text
from tests.report.samples import (
    AWKWARD_NAMES,
    F,
    cells,
    document_of,
    records,
    rows_of,
    run,
    texts_of,
)

pytestmark = pytest.mark.usefixtures("blank_figures")


@pytest.fixture
def wide_report():
    names = [*AWKWARD_NAMES, "hs+:" + "line_search=strong-wolfe," * 4]
    names += [f"method-{index}" for index in range(40 - len(names))]
    rows = rows_of(range(10001, 10041), range(1, 41), methods=names)
    rows += tuple(run("[first]", name, F, message="/long/path" * 30 + "\n100% _") for name in names)
    return texts_of(rows, method_parameters={name: name * 9 for name in names})


def test_the_best_entry_of_a_row_is_bold_and_failures_name_their_cause():
    rows = (*rows_of((3, 4), (5, 5), (F, 9)), run("TWO", "A", 1), run("TWO", "B", 2, f=1.0))
    (table,) = results_section(Grid.of(rows), show_gradient=False).blocks
    bold = [[cell.bold for cell in row[2:]] for row in table.rows]
    assert bold == [[True, False], [True, True], [False, True], [True, False]]
    assert cells(table)[2:] == [
        ["P3", "2", "F (maxiter)", "9/9/9/9"],
        ["TWO†", "2", "1/1/1/1", "2/2/2/2"],
    ]


def test_the_summary_counts_failures_by_cause():
    rows = (*rows_of((1, F), (F, F)), run("Q", "A", 1), run("Q", "B", F, status="timeout"))
    _, summary, failures = summary_section(Grid.of(rows), ()).blocks
    assert cells(summary) == [["A", "2 of 3"], ["B", "0 of 3"]]
    assert [column.title for column in failures.columns] == ["Method", "maxiter", "timeout"]
    assert cells(failures) == [["A", "1", "0"], ["B", "2", "1"]]


def test_table_2_shows_our_discarded_problems_beside_the_papers():
    rows = [
        replace(row, f=float(row.method == "dprp" and row.problem in ("EG2", "SENSORS")))
        for row in references.table2().rows
    ]
    _, beside, table = discarded_section(Grid.of(rows)).blocks
    assert "here: EG2, SENSORS." in beside
    assert "BROYDN7D, CHAINWOO, NONCVXUN, SENSORS" in beside
    assert [row[-1] for row in cells(table)] == ["kept", "discarded"]
    assert "CHAINWOO" not in str(discarded_section(Grid.of(rows, ["dprp", "mprp"])))


def test_every_format_tells_messages_provenance_and_the_himmelblau_caveat():
    rows = (
        run("P", "A", 7, gnorm=0.25),
        run("P", "B", F, status="error", message="ZeroDivisionError"),
        run("HIELOW", "A", F, status="unavailable", message="needs CUTEst"),
    )
    texts = texts_of(
        rows,
        stop_rule="himmelblau",
        provenance={"Machine": "abacus"},
        method_parameters={"A": "sigma=0.9"},
        problem_notes={"P": "bounds are ignored"},
    )
    expected = ["far from a stationary point", "7/7/7/7/0.25", "ZeroDivisionError", "needs CUTEst"]
    expected += ["abacus", "sigma=0.9", "bounds are ignored"]
    for name in ("table.md", "table.tex", "table_fragment.tex", "report.html"):
        assert [text for text in expected if text not in texts[name]] == []


def test_the_report_says_what_it_cannot_do():
    _, notices = document_of(rows_of((1, 2), f=None, seconds=None))
    assert "same-minimizer filter cannot" in notices[0]
    assert notices[1:] == ["No profile of CPU time: not recorded."]


def test_names_stay_text_in_markdown_and_wide_tables_are_split(wide_report):
    rendered = MarkdownIt("commonmark").enable("table").render(wide_report["table.md"])
    page = ElementTree.fromstring(f"<body>{rendered}</body>")
    headings = [[cell.text for cell in table.iter("th")] for table in page.iter("table")]
    parts = [titles[2:] for titles in headings if titles[:2] == ["Problem", "n"]]
    methods = [title for part in parts for title in part]
    assert (tuple(methods[: len(AWKWARD_NAMES)]), len(methods)) == (AWKWARD_NAMES, 40)
    assert max(map(len, parts)) <= 6
    assert "<b>" not in wide_report["report.html"]
    assert all(name in unescape(wide_report["report.html"]) for name in AWKWARD_NAMES)


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("a&b 5%", r"a\&b 5\%"),
        ("β+", r"$\beta$+"),
        ("Moré", r"Mor\'{e}"),
        ("a--b", "a-{}-b"),
        ("2¹⁰ x₀", "2$^{10}$ x$_{0}$"),
        ("Метод", "Metod"),
    ],
)
def test_latex_escapes(text, latex):
    assert latex_text.escape(text) == latex


@pytest.mark.slow
@needs_latex()
def test_the_document_fits_the_page_and_is_right_after_one_pass(tmp_path, wide_report):
    log = compile_latex(tmp_path, wide_report["table.tex"])
    assert "Overfull" not in log
    assert "Rerun" not in log
    first = pdf_text(tmp_path, "-bbox").partition("<body>")[2]
    compile_latex(tmp_path, wide_report["table.tex"])
    assert first == pdf_text(tmp_path, "-bbox").partition("<body>")[2]


@pytest.mark.slow
@needs_latex()
def test_the_fragment_needs_only_two_packages_and_leaves_no_macro_behind(tmp_path, wide_report):
    fragment = texts_of(references.table2().rows)["table_fragment.tex"]
    assert "Part 1" not in fragment
    (tmp_path / "part.tex").write_text(fragment + wide_report["table_fragment.tex"], "ascii")
    paper = r"\documentclass{article}\usepackage{booktabs,longtable}\textwidth=186mm"
    paper += r"\begin{document}\input{part}\newcommand\cgname{}\end{document}"
    assert "Overfull" not in compile_latex(tmp_path, paper)


def test_pairs_count_better_worse_equal_and_both_failing():
    def section(*costs, methods):
        return pairs_section([measure(Grid.of(rows_of(*costs, methods=methods)), NF)[0]], NF)

    two = section((1, 2), (0, 1), (1, F), (F, 9), (3, 2), (5, 5), (F, F), methods="AB")
    assert cells(two.blocks[0]) == [["A", "B", "3", "2", "1", "1"]]
    seven = section(range(7), [1] * 7, [F] * 7, methods="ABCDEFG")
    assert cells(seven.blocks[0])[1][:5] == ["2", "B", "0/1/1", "\N{EN DASH}", "1/0/1"]
    assert len(records(seven.data["pairs.csv"])) == 21


@pytest.mark.parametrize(
    ("values", "digits", "texts"),
    [
        ([0, 7, 123456], 2, ["0", "7", "123456"]),
        ([0.5, 12.3], 2, ["0.5", "12.3"]),
        ([2.13e-5, 0.98765432], 2, ["0.00002", "0.98765"]),
        ([2.13e-7, 0, 3600.5], 2, ["2.1e-7", "0.0e+0", "3.6e+3"]),
        ([-1.23456e-12, 1e300], 3, ["-1.23e-012", "1.00e+300"]),
        ([25.12345, float("inf"), None], 4, ["25.123", "inf", "\N{EN DASH}"]),
    ],
)
def test_one_format_serves_a_whole_column(values, digits, texts):
    assert list(map(one_format(values, digits), values)) == texts

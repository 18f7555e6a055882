"""The folder tex/."""

import re
from dataclasses import replace

import pytest

from cutest_cg.report.document import Cell, Column, Document, Section, Table
from cutest_cg.report.rendering.latex import render_journal
from cutest_cg.results import History
from tests.report.latex import compile_latex, needs_latex, pdf_text
from tests.report.samples import AWKWARD_NAMES, LONG_NAMES, F, rows_of, run, texts_of

ARTICLE, TWO_COLUMNS = "{article}", "[twocolumn]{article}"
PREPRINT, JOURNAL = "[preprint,12pt]{elsarticle}", "[5p,times,twocolumn]{elsarticle}"
needs_journal = needs_latex("pgfplots.sty", "elsarticle.cls", "txfonts.sty")


pytestmark = pytest.mark.usefixtures("blank_figures")


def wide_rows(methods, problems):
    """Five digits in every count, and some failures."""
    costs = [
        [F if (p + m) % 7 == 0 else 10000 * (1 + (p * m) % 3) for m in range(len(methods))]
        for p in range(problems)
    ]
    return rows_of(*costs, methods=methods, seconds=0.00123)


def typeset(folder, texts, layout, names):
    """The text of a paper with these files, which must fit it."""
    (folder / "tex").mkdir()
    for name in ("preamble", *names):
        (folder / f"tex/{name}.tex").write_text(texts[f"tex/{name}.tex"], "utf-8")
    inputs = "".join(rf"\input{{tex/{name}}}" for name in names)
    paper = (
        rf"\documentclass{layout}\input{{tex/preamble}}\begin{{document}}{inputs}\end{{document}}"
    )
    log = compile_latex(folder, paper)
    assert not re.findall(r"Overfull.*|.*too large.*|Missing char.*|Package \w+ Warning.*", log)
    return pdf_text(folder)


def test_each_table_and_figure_has_a_file_with_one_caption_and_label():
    history = History((0, 1), (2.0, 1.0), (1.0, 0.1))
    texts = texts_of((*rows_of((1, 2), (F, 4)), run("Q", "A", 1, history=history)))
    files = {name[4:-4]: text for name, text in texts.items() if name.startswith("tex/")}
    tables = ["summary", "failures", "pairs", "results", "provenance"]
    figures = [f"profile_{cost}" for cost in ("time", "iterations", "nf", "ng", "nt")]
    figures += ["logratio", "history_Q", "history_Q_f"]
    assert files.keys() == {"preamble", *tables, *figures}
    for name in (*tables, *figures):
        label = f"{'tab' if name in tables else 'fig'}:{name}"
        assert re.findall(r"\\caption\{.+\}\\label\{(.*?)\}", files[name]) == [label]


def test_tables_without_a_name_get_distinct_files():
    table = Table("A table.", [Column("x")], [[Cell("1")]])
    sections = [Section("The claims (all)", [table, table]), Section("Preamble", [table])]
    names = render_journal(Document("Title", sections)).keys()
    assert names == {f"tex/{n}.tex" for n in ("preamble", "claims", "claims_2", "preamble_2")}


def test_values_stand_in_columns_of_one_format_and_a_failure_is_one_letter():
    rows = (run("P", "A", 3, seconds=0.004), run("P", "B", F), run("Q", "A", 12, seconds=1.5))
    results = texts_of(rows)["tex/results.tex"]
    assert r"\textbf{3} & \textbf{0.004} & \multicolumn{4}{c}{F} \\" in results
    assert r"\textbf{12} & \textbf{1.500} & \multicolumn{4}{c}{not run} \\" in results


def test_a_profile_has_the_coordinates_of_its_curves():
    profile = texts_of(rows_of((1, F), (F, F), (4, 2)))["tex/profile_nf.tex"]
    first, second = (
        re.findall(r"\((.*?),(.*?)\)", c) for c in re.findall(r"tes \{([^}]*)", profile)
    )
    assert (first[0], second[0]) == (("1", "0.3333"), ("1", "0.3333"))
    assert ("2", "0.6667") in first
    assert (first[-1][0], second[-1][1]) == (second[-1][0], "0.3333")


@pytest.mark.slow
@needs_journal
@pytest.mark.parametrize("layout", [ARTICLE, TWO_COLUMNS, PREPRINT, JOURNAL])
def test_six_methods_on_159_problems_are_one_table_that_loses_no_row(tmp_path, layout):
    methods = ["cg_descent", "dprp", "mprp", "prp+", *LONG_NAMES[:2]]
    texts = texts_of(wide_rows(methods, 159))
    assert texts["tex/results.tex"].count(r"\cgtable") == 1
    text = typeset(tmp_path, texts, layout, ["summary", "pairs", "results", "profile_nt"])
    assert re.findall(r"\bP(\d+)\b", text) == [str(number) for number in range(1, 160)]
    assert set(re.findall(r"Table\s(\d+)", text)) == {"1", "2", "3"}


@pytest.mark.slow
@needs_journal
@pytest.mark.parametrize(("count", "layout"), [(15, "[12pt,twocolumn]{article}"), (40, ARTICLE)])
def test_many_methods_with_odd_names_fit(tmp_path, count, layout):
    names = [*LONG_NAMES, *AWKWARD_NAMES, "Метод Флетчера"]
    names += [f"method{index}" for index in range(count - len(names))]
    rows = [replace(row, message="/long/path" * 30) for row in wide_rows(names, 3)]
    texts = texts_of(rows, method_parameters={name: name * 9 for name in names})
    files = ["summary", "failures", "pairs", "results", "messages", "parameters"]
    text = typeset(tmp_path, texts, layout, [*files, "profile_nf", "logratio"])
    assert all(name in text for name in ("Metod Fletchera", "a&b 5%", "=1+1", names[-1]))
    assert text.count("Continued") >= count // 6


@pytest.mark.slow
@needs_journal
@pytest.mark.parametrize("methods", ["AB", "ABCDE"])
def test_noise_and_histories_fit_a_narrow_column(tmp_path, methods):
    costs = [range(start, start + len(methods)) for start in (1, 4)]
    rows = [
        *rows_of(*costs, methods=methods),
        *rows_of(costs[0][::-1], costs[1], methods=methods, repeat=1),
    ]
    rows[0] = replace(rows[0], history=History((0, 1, 9), (1e300, 1.0, 0.0), (1e300, 1.0, 1e-300)))
    text = typeset(tmp_path, texts_of(rows), TWO_COLUMNS, ["noise", "profile_nf", "history_P1"])
    assert ("Bands span" if len(methods) == 2 else "bars at the markers") in " ".join(text.split())


@pytest.mark.slow
@needs_journal
def test_a_profile_grows_with_the_column(tmp_path):
    typeset(tmp_path, texts_of(rows_of((1, 1))), ARTICLE, ["profile_nf"])
    words = re.findall(r'xMin="([\d.]+)".*>(1\.0|2)<', pdf_text(tmp_path, "-bbox"))
    left, right = sorted(float(x) for x, _ in words)
    assert 265 < right - left < 345

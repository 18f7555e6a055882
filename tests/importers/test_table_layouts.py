"""The same runs, as other programs and papers lay them out."""

import sys
from pathlib import Path

import pytest

from cutest_cg.errors import UserError
from cutest_cg.importers.sources import load
from cutest_cg.report.write import write_report
from cutest_cg.results import Results
from tests.report.samples import LONG_NAMES, F, run

INPUTS = Path(__file__).parent / "inputs"

RUNS = {
    ("ROSENBR", 2, "A"): (31, 77),
    ("ROSENBR", 2, "B"): (35, 80),
    ("BARD", 3, "A"): (22, 45),
    ("BARD", 3, "B"): F,
}
LAYOUTS = {
    "spaces": """
        # problem  n method  status  #it  #f
        ROSENBR    2 A  converged   31  77
        ROSENBR    2 B  converged   35  80
        BARD       3 A  converged   22  45
        BARD       3 B  max_iter   999 999
        All runs were made on one machine.""",
    "headings of several words": """
        Test problem   Dim   Solver   Exit status      No. of iterations   Function evals
        ROSENBR        2     A        first order      31                  77
        ROSENBR        2     B        first order      35                  80
        BARD           3     A        first order      22                  45
        BARD           3     B        iteration limit  999                 999""",
    "R": """
        "name" "n" "algorithm" "ok" "iter" "fevals"
        "1" "ROSENBR" 2 "A" TRUE 31 77
        "2" "ROSENBR" 2 "B" TRUE 35 80
        "3" "BARD" 3 "A" TRUE 22 45
        "4" "BARD" 3 "B" FALSE NA NA""",
    "no statuses, and names left out": """
        Problem,n,Method,NI,NF
        ROSENBR,2,A,31,77
        ,,B,35,80
        BARD,3,A,22,45
        ,,B,F,F
        Total,,A,53,122""",
    "statuses of several words": """
        problem n method iter nf status
        ROSENBR 2 A 31 77 gradient tolerance reached
        ROSENBR 2 B 35 80 converged
        BARD 3 A 22 45 converged
        BARD 3 B 99 99 too many iterations""",
    "aligned by tabs, with a column of failures": """
        problem\t\tn\tmethod\tfailed\titer\tf#
        ROSENBR\t2\tA\tno\t31\t77
        ROSENBR\t2\tB\tno\t35\t80
        BARD\t\t3\tA\tno\t22\t45
        BARD\t\t3\tB\tyes\t99\t99""",
    "titles, totals and notes": """
        Tolerance,1e-6
        Problem,n,f*,A NI/NF/PSNR,B NI/NF/PSNR
        ROSENBR,2,0,31/77/1,35/80/1
        BARD,3,0.008,22/45/1,999/-/1
        Geometric mean,,,26/59,35/80
        * see the text, page 3""",
    "a box": """
        ┌─────────┬───┬────────────┬────────────┐
        │ name    │ n │ A (NI/NF)  │ B (NI/NF)  │
        ├─────────┼───┼────────────┼────────────┤
        │ ROSENBR │ 2 │ 31 / 77    │ 35 / 80    │
        │ BARD    │ 3 │ 22 / 45    │ - / -      │
        └─────────┴───┴────────────┴────────────┘""",
    "fields under methods": """
        N\tProblem\tDim\tA\tB
        \t\t\tIter/Nf/Ng\tIter/Nf(Ng)
        1\tROSENBR\t2\t31/77/9\t35/80
        2\tBARD\t3\t22/45/9\t-/- (NaN)""",
    "merged cells": """
        ;;A;;B;
        Problem;n;iter;nf;iter;nf
        ROSENBR;2;31;77;35;80
        BARD;3;22;45;-;-""",
    "methods under fields": """
        Problem,n,Iterations,,f evals,
        ,,A,B,A,B
        ROSENBR,2,31,35,77,80
        BARD,3,22,Inf,45,Inf""",
    "a pivot of pandas": """
        ,,nit,nit,nfev,nfev
        method,,A,B,A,B
        problem,n,,,,
        ROSENBR,2,31.0,35.0,77.0,80.0
        BARD,3,22.0,NaN,45.0,NaN""",
    "two header lines between spaces": """
                        A           B
        Problem  n   iter  nf   iter  nf
        ROSENBR  2     31  77     35  80
        BARD     3     22  45      F   F""",
    "methods after fields": """
        name,n,flag_A,iter_A,nf_A,flag_B,iter_B,nf_B
        ROSENBR,2,success,31,77,success,35,80
        BARD,3,success,22,45,failure,9,9""",
    "statuses under the methods' names": """
        name,n,A,B,A iter,B iter,A nfev,B nfev
        ROSENBR,2,Optimal,Optimal,31,35,77,80
        BARD,3,Optimal,MaxIter,22,9,45,9""",
    "methods before fields": """
        name,n,A_it,A_f_calls,B_it,B_f_calls
        ROSENBR,2,31,77,35,80
        BARD,3,22,45,-1,-1""",
    "sizes in the names": """
        Name/n,A,B
        rosenbr/2,31/77,35/80
        bard/3,22/45,NaN/NaN""",
    "strips": """
        Problem,n,A,B,Problem,n,A,B
        ROSENBR,2,31/77,35/80,BARD,3,22/45,>1000""",
    "a table for each method": """
        Problem,n,A
        ROSENBR,2,31/77
        BARD,3,22/45
        Problem,n,B
        ROSENBR,2,35/80
        BARD,3,fail""",
    "Markdown": """
        # Notes

        | Solver | Wins |
        | --- | --- |
        | A | 2 |

        Function evaluations:

        Problem | $n$ | `A` | *B*
        :-- | --: | --: | --:
        ROSENBR | 2 | **77** | 80
        BARD† | 3 | **45** | &mdash;

        Iterations:

        | Problem | n | A | B |
        |---|---|---|---|
        | ROSENBR | 2 | 31 | 35 |
        | BARD | 3 | 22 | F |""",
    "LaTeX": r"""
        \begin{table}[ht]\centering
        \begin{tabular}{@{}lr*{4}{r}@{}} \toprule
        \multirow{2}{*}{Problem} & \multirow{2}{*}{$n$} & \multicolumn{2}{c}{\textsf{A}}
            & \multicolumn{2}{c}{\B} \\ \cmidrule(lr){3-4}
        & & Iter & $N_f$ & Iter & $N_f$ \\[2pt] \midrule
        \texttt{ROSENBR} & 2 & {\bf 31} & \cellcolor{gray!20}77 & 35 & $80$ \\ % 5 & 6 \\
        BARD & 3 & \textbf{22} & 45 & \multicolumn{2}{c}{failed} \\ \bottomrule
        \end{tabular}\caption{Results}
        \end{table}""",
    "LaTeX rows": r"""
        Problem & Dim & A & B \\ \hline
        ROSENBR & 2 & 31/77 & 35/80 \\
        BARD & 3 & 22/45 & --- \\""",
}


def counts(loaded):
    rows = loaded.results.rows
    return {(r.problem, r.n, r.method): (r.iterations, r.nf) if r.solved else F for r in rows}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_runs(read, layout):
    assert counts(read(LAYOUTS[layout])) == RUNS


def test_a_count_of_f_is_not_f():
    loaded = load([INPUTS / "hash-f.csv"])
    first = loaded.results.rows[0]
    assert (first.f, first.nf, first.ng, first.iterations) == (1e-14, 77, 45, 31)
    assert "f from 'f(x)', nf from '#f', ng from '#g'" in loaded.descriptions[0]


@pytest.mark.parametrize(
    ("name", "run", "values"),
    [
        ("optim-headings.csv", ("ROSENBR", "A"), (31, 77, 45, None, 1e-14)),
        ("markdown-table.md", ("ROSENBR", "A"), (31, None, None, None, None)),
        ("perprof.table", ("ROSENBR", "Mine"), (None, None, None, 0.012, None)),
        ("wide-paper-table.csv", ("ROSENBR", "A"), (31, 77, 45, 0.01, None)),
        ("one-file-per-solver.csv", ("ROSENBR", "one-file-per-solver"), (31, 77, None, None, None)),
    ],
)
def test_common_files(name, run, values):
    first, *others = load([INPUTS / name]).results.rows
    assert (first.problem, first.method, first.solved) == (*run, True)
    assert (first.iterations, first.nf, first.ng, first.seconds, first.f) == values
    assert not others or not others[-1].solved


def test_lines_that_are_not_runs_are_named():
    loaded = load([INPUTS / "commented-row.csv"])
    assert {row.problem for row in loaded.results.rows} == {"ROSENBR"}
    assert all(f"{line} ('" in loaded.warnings[0] for line in (4, 5, 6, 7))


def test_perprofs_settings_place_the_columns_and_name_the_successes(read):
    text = """
        ---
        algname: 'My CG'
        success: [fine, good]
        col_name: 3
        col_time: 1
        ---
        0.5 fine ROSENBR 1.25e-3
        2.0 converged BARD 7"""
    first, second = read(text).results.rows
    assert (first.method, first.problem, first.seconds, first.f) == (
        "My CG",
        "ROSENBR",
        0.5,
        0.00125,
    )
    assert (first.solved, second.solved) == (True, False)
    for start, method in (("#Name CG\n", "CG"), ("", "theirs")):
        rows = read(f"{start}P c 2.0\nQ d 1.0").results.rows
        assert [(row.method, row.solved) for row in rows] == [(method, True), (method, False)]


def test_problems_may_be_the_columns(read):
    rows = read("solver,ROSENBR,BEALE\nA,31,F").results.rows
    assert [(r.problem, r.method, r.iterations) for r in rows] == [
        ("ROSENBR", "A", 31),
        ("BEALE", "A", None),
    ]


def test_methods_may_be_named_like_fields(read):
    assert [r.method for r in read("problem,E,F,G\nP,1,2,3").results.rows] == ["E", "F", "G"]


def test_problems_may_be_named_like_headings(read):
    rows = read("problem,method,solved,nf\ntest,A,F,\nP,A,true,3\nmodel,A,false,").results.rows
    assert [(row.problem, row.nf) for row in rows] == [("test", None), ("P", 3), ("model", None)]


def test_f_and_g_are_counts_where_g_is_one(read):
    (row,) = read("problem,iter,F,G\nP,3,9,5").results.rows
    assert (row.nf, row.ng, row.f, row.gnorm) == (9, 5, None, None)


def test_bare_rows_are_read_with_a_word_on_each_guess(read):
    loaded = read(r"cosine/6000 & 19/4.6/3.5e-07 & NaN/NaN/NaN \\")
    first, failed = loaded.results.rows
    assert (first.problem, first.n, first.method, failed.solved) == (
        "COSINE",
        6000,
        "column 2",
        False,
    )
    assert (first.iterations, first.seconds, first.gnorm) == (19, 4.6, 3.5e-7)
    assert "--read header=" in loaded.warnings[0]
    assert "--read cell=iterations/seconds/gnorm" in loaded.warnings[1]


@pytest.mark.parametrize(
    ("heading", "text"),
    [("time (ms)", "1500"), ("Time/s", "1.5"), ("CPU", "1500 ms"), ("t", "1.5\xd710^0")],
)
def test_times_become_seconds(read, heading, text):
    assert read(f"problem,solved,{heading}\nP,yes,{text}").results.rows[0].seconds == 1.5


@pytest.mark.parametrize("name", ["table.md", "table.tex", "tex/results.tex"])
def test_our_own_tables_read_back(tmp_path, blank_figures, name):
    methods = ("cg_descent", "a&b 5%", "x|y", "β+", *(f"long-name-of-method-{i}" for i in range(6)))
    methods += LONG_NAMES[:2]
    rows = [
        run(problem, method, F if index == n else 10 * n + index, n=n)
        for problem, n in (("ROSENBR", 2), ("MGH_BARD", 3))
        for index, method in enumerate(methods)
    ]
    del rows[-1]
    write_report(Results(tuple(rows), not_compiled={"β+": "it runs in Python"}), tmp_path)

    def values(rows):
        return {(r.problem, r.n, r.method): (r.solved, r.nf, r.ng, r.seconds) for r in rows}

    assert values(load([tmp_path / name]).results.rows) == values(rows)


def test_each_sheet_of_a_workbook_is_a_table(tmp_path, monkeypatch):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Made on a Tuesday"])
    for method in "AB":
        sheet = book.create_sheet(method)
        sheet.append([])
        sheet.append([None, "Problem", "n", "Solved", "Iter", "Nf"])
        for (problem, n, own), values in RUNS.items():
            if own == method:
                sheet.append([None, problem, n, values is not F, *(values or ())])
    book.save(path := tmp_path / "book.xlsx")
    assert counts(load([path])) == RUNS
    assert {row.method for row in load([path], read=["table=b"]).results.rows} == {"B"}
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(UserError, match=r"cutest_cg\[xlsx\]"):
        load([path])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Problem,A,B\nP,1/2/3,4/5/6\nQ,1/2/3,4/5/6\nR,1/2,4/5/6", "line 4: '1/2' under 'A'"),
        ("Problem,A,B\nP,1,2\nQ,1,2\nR,1,oops", "line 4: 'oops' under 'B'.*--read failure"),
        ("Problem A B C\nP 1 2 3\nQ 1 2", "line 3: .*fewer fields"),
        ("Problem,A,A\nP,1,2", "two columns are headed 'A'"),
        ("P & 1 & 2 \\\\", "no header row.*--read header="),
        ("problem,status,work\nP,ok,1", "--read nf=HEADING"),
        ("\\begin{tabular}{ll}\nProblem & A \\\\\n\nP & 1 & 2 \\\\\n", "line 4: 3 fields"),
    ],
)
def test_a_doubtful_layout_is_refused(read, content, message):
    with pytest.raises(UserError, match=message):
        read(content)

"""CSV files as people save them."""

import math

import pytest

from cutest_cg.csv_files import rows_csv
from cutest_cg.errors import UserError
from tests.report.samples import AWKWARD_NAMES, F, run

CLEAN = """problem,n,method,solved,iterations,seconds,f
ROSENBR,2,A,true,1200,0.5,1.5e-09
ROSENBR,2,B,false,,,
BEALE,2,A,true,7,1.25,-3.5
BEALE,2,B,true,9,2.125,-3.5
"""
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
HEADER = "problem,method,solved,nf\n"

VARIANTS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "decimal commas": SEMICOLONS,
    "exponents left as text": SEMICOLONS.replace("1,5e", "1.5e"),
    "thousands": SEMICOLONS.replace("1200", "1.200"),
    "quoted thousands": CLEAN.replace("1200", '"1,200"'),
    "upper case": CLEAN.upper(),
    "lower-case problems": CLEAN.replace("ROSENBR", "rosenbr", 1).replace("BEALE", "Beale"),
    "a method in two cases": CLEAN.replace("BEALE,2,A", "BEALE,2,a"),
    "blank lines": "\n" + CLEAN.replace("\n", "\n\n,,,\n"),
    "title": "Results; by problem, method and time\nsep=;\n" + SEMICOLONS,
    "suffixes": CLEAN.replace("ROSENBR", "ROSENBR.SIF").replace("BEALE", "beale.sif"),
    "spaces": CLEAN.replace(",", " , "),
    "code fence": f"```csv\n{CLEAN}```\n",
    "colour codes": CLEAN.replace("BEALE", "\x1b[32mBEALE\x1b[0m", 1),
    "full-width digits": CLEAN.replace("0.5", "\uff10\uff0e\uff15"),
    "joined files": CLEAN.replace("BEALE,2,A", CLEAN.splitlines()[0] + "\nBEALE,2,A"),
    "short row": CLEAN.replace("false,,,", "false"),
    "other headings": CLEAN.replace("method", "Solver").replace("seconds", "Time (s)"),
    "ones and zeros": CLEAN.replace("true", "1").replace("false", "0"),
    "status": CLEAN.replace("solved", "status").replace("true", "Solved").replace("false", "F"),
    "real counts": CLEAN.replace("1200", "1.2000e+03").replace("1.5e-09", "1.5D-09"),
    **{mark: CLEAN.replace("false,,,", ",".join([mark] * 4)) for mark in ("-", "F", "NaN")},
}


def test_a_clean_file(read):
    first, failed, *_ = read(CLEAN).results.rows
    assert (first.problem, first.n, first.method, first.solved) == ("ROSENBR", 2, "A", True)
    assert (first.iterations, first.nf, first.seconds, first.f) == (1200, None, 0.5, 1.5e-9)
    assert (failed.solved, failed.status, failed.iterations) == (False, "failed", None)


@pytest.mark.parametrize("variant", VARIANTS)
def test_files_as_people_save_them_equal_the_clean_one(read, variant):
    assert read(VARIANTS[variant]).results.rows == read(CLEAN).results.rows


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("1,2,3\n", "no header row"),
        (HEADER, "no rows"),
        ("problem,method,solved\nP,A,1", "line 1: .*no column iterations or"),
        ("problem,method,solved,time,cpu\nP,A,1,1,1", "line 1: .*'time' and 'cpu'"),
        (HEADER + "P,A,true,1\n\np.SIF,A,true,2", "line 4: a duplicate .* line 2"),
        (HEADER + "P,A,true,1,5", "line 2: 5 fields"),
        (HEADER + "P,A", "line 2: .*fewer fields"),
        ("problem,method,solved,nf,ng\nP,A,true,5", "line 2: .*fewer fields"),
        ("problem,method,solved,nf,repeat\nP,A,true,5,1", "only repeats"),
        (HEADER + 'P,"A,true,1\nQ,A,true,1\n', "line 2: a quotation mark"),
        (HEADER + ",A,true,1", "line 2: the problem has no name"),
        (HEADER + "P,A,perhaps,1", "line 2: solved is 'perhaps'"),
        (HEADER + "P,A,true,many", "line 2: nf is 'many'"),
        (HEADER + "P,A,true,1.5", "line 2: .*not a whole number"),
        (HEADER + "P,A,true,-4", "line 2: .*solved, but nf is '-4'"),
        (HEADER + "P,A,true,F", "line 2: .*solved, but nf is 'F'"),
        (HEADER + "P,A,true,", "line 2: .*no cost"),
        ("problem,method,status,nf\nP,A,0,1", "line 2: the status '0' is ambiguous"),
        ("problem,method,status,nf\nP,A,gut,1", "line 2: cannot tell"),
        ("problem;method;solved;time\nP;A;1;1.234", "line 2: .*'1.234', which is ambiguous"),
        (SEMICOLONS.replace("1,25", "1.25"), "line 4: '1.25' has a decimal point.* line 2"),
        (CLEAN + "BEALE,4,A,true,1,1,1\nBEALE,,B,true,1,1,1", "line 7: BEALE has no n"),
    ],
)
def test_a_doubtful_file_is_refused_with_the_line_and_the_cause(read, content, message):
    with pytest.raises(UserError, match=message):
        read(content)


def test_what_is_ignored_or_guessed_is_said(read):
    loaded = read("problem,method,status,nf,colour\nP,A,ok,1,red\nQ,A,odd,1,red")
    assert [row.solved for row in loaded.results.rows] == [True, False]
    assert [notice.rpartition(": ")[2] for notice in loaded.warnings] == ["colour.", "odd."]


def test_our_rows_are_safe_in_a_spreadsheet_and_read_back_unchanged(read):
    names = (*AWKWARD_NAMES, "'=1", "'quoted", "-x", "@y", 'a,"b";c', "PRP", "prp")
    rows = (
        *(run("+P", name, 3, seconds=0.1 + 0.2, f=-1 / 3) for name in names),
        run("Q", "A", 5, solved=False, status="non-finite", f=math.nan, gnorm=math.inf),
        run("R", "A", F, n=None, status="unavailable", f=None, gnorm=None),
    )
    text = rows_csv(rows)
    assert "'+P,2,'=1+1,builtin,converged,true,3,3,3,0.30000000000000004,-0.333" in text
    assert repr(read(text).results.rows) == repr(rows)

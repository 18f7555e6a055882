"""Table 2's four methods against the original codes and the published counts.

One slow test shows that the solver gives the pinned runs. The others compare those with the
references. CUTEST_CG_TEST_ALL=1 repeats the stable rows through an installed CUTEst.
"""

import csv
import os
from importlib.resources import files

import numpy as np
import pytest

import cutest_cg
from cutest_cg.problems.cutest import installation
from tests.pinned_runs import TABLE_2_METHODS, assert_pinned, full_runs, pinned

ORIGINAL_CODES = {"cg_descent": "CG_DESCENT 1.4", "prp+": "CG+"}
STABLE_ROWS = [("cg_descent", 40), ("prp+", 63)]
"""How many runs of each original code keep their counts when rounding errors change."""


def rows(file, **wanted):
    text = (files("cutest_cg") / "data" / file).read_text(encoding="utf-8")
    return [row for row in csv.DictReader(text.splitlines()) if row.items() >= wanted.items()]


def counts(row):
    return row["iterations"], row["nf"], row["ng"]


def pinned_counts(method):
    """Of each problem that the method solves, as text."""
    outcomes = {run.problem: pinned()[run] for run in full_runs(method)}
    return {
        problem: (str(outcome.iterations), str(outcome.nf), str(outcome.ng))
        for problem, outcome in outcomes.items()
        if outcome.status == "converged"
    }


def test_the_example_of_cg_descent():
    roots = np.sqrt(np.arange(1, 101))
    result = cutest_cg.minimize(
        lambda x: np.sum(np.exp(x) - roots * x),
        np.ones(100),
        jac=lambda x: np.exp(x) - roots,
        method="cg_descent",
        gtol=1e-8,
    )
    assert (result.success, result.nit, result.nfev, result.njev) == (True, 32, 55, 45)


@pytest.mark.slow
@pytest.mark.parametrize("method", TABLE_2_METHODS)
def test_the_runs_of_table_2(method):
    assert_pinned(full_runs(method))


@pytest.mark.parametrize(
    ("method", "solved", "as_published"),
    [("cg_descent", 124, 55), ("dprp", 125, 50), ("mprp", 125, 55), ("prp+", 111, 77)],
)
def test_how_many_rows_equal_those_of_table_2(method, solved, as_published):
    ours = pinned_counts(method)
    published = rows("li_feng_liu_table2.csv", method=method)
    equal = [row for row in published if ours.get(row["problem"]) == counts(row)]
    assert (len(ours), len(equal)) == (solved, as_published)


@pytest.mark.parametrize(("method", "count"), STABLE_ROWS)
def test_the_stable_rows_of_the_original_codes(method, count):
    ours = pinned_counts(method)
    stable = rows("original_codes.csv", code=ORIGINAL_CODES[method], stable="true")
    theirs = {row["problem"]: counts(row) for row in stable}
    assert len(theirs) == count
    assert {problem: ours.get(problem) for problem in theirs} == theirs


@pytest.mark.slow
@pytest.mark.skipif(
    not os.environ.get("CUTEST_CG_TEST_ALL") or bool(installation.missing()),
    reason="needs CUTEst and CUTEST_CG_TEST_ALL=1",
)
@pytest.mark.parametrize(("method", "count"), STABLE_ROWS)
def test_the_stable_rows_through_cutest(method, count):
    equal = 0
    for row in rows("original_codes.csv", code=ORIGINAL_CODES[method], stable="true"):
        r = cutest_cg.solve(cutest_cg.load_problem(row["problem"], source="pycutest"), method)
        equal += r.success and counts(row) == (str(r.nit), str(r.nfev), str(r.njev))
    assert equal == count

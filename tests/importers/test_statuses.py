"""Which runs in another program's table count as solved."""

from pathlib import Path

import pytest

from cutest_cg.errors import UserError
from cutest_cg.importers.sources import load
from cutest_cg.importers.vocabulary import means_solved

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
    assert [status for status in STATUSES[verdict] if means_solved(status) is not verdict] == []


def test_a_success_in_other_words_is_one():
    loaded = load([INPUTS / "success-read-as-failure.csv"])
    assert solved(loaded) == [True] * 6
    assert "no error" in loaded.descriptions[0]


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

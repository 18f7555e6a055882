"""Each claim's test on constructed rows, with both outcomes."""

from dataclasses import replace

import numpy as np
import pytest

from cutest_cg.importers import references
from cutest_cg.papers import hager_zhang, li_feng_liu, liu_wu, yuan_lu_wei
from cutest_cg.papers.claims import (
    AHEAD,
    NOT_BEHIND,
    SIMILAR,
    Claim,
    Judgement,
    costs_among,
    heights,
)
from cutest_cg.report.analysis.grid import Grid
from cutest_cg.report.analysis.metrics import NT
from tests.report.samples import F, cells, rows_of, run


def outcomes(*claims):
    """Of the tests from x0."""
    return " ".join("passes" if claim.passes_by_start[0] else "fails" for claim in claims)


def test_the_height_is_the_mean_of_the_profile_up_to_16():
    (costs,) = costs_among(rows_of((1, 4), (1, 32), (F, 5), (F, F)), "AB", NT, filtered=True)
    assert heights(costs).tolist() == [[0.5, 0.375]]


@pytest.mark.parametrize(
    ("bound", "value", "expected"),
    [
        (AHEAD, 0.0, "fails"),
        (AHEAD, 0.1 + 0.2 - 0.3, "fails"),
        (NOT_BEHIND, 0.0, "passes"),
        (SIMILAR, -0.05, "passes"),
        (SIMILAR, -0.051, "fails"),
        (SIMILAR, 0.051, "fails"),
    ],
)
def test_bounds(bound, value, expected):
    assert outcomes(Claim("S.", "T.", bound, {"d": np.array([value])})) == expected


def test_the_worst_difference_is_that_nearest_to_failing_from_each_start():
    differences = {"a": np.array([0.01, -0.04]), "b": np.array([0.03, 0.02])}
    claim = Claim("S.", "T.", SIMILAR, differences)
    assert (claim.worst, claim.worst_by_start.tolist()) == ("b", [0.03, -0.04])


def test_a_claim_is_inconclusive_when_the_filter_leaves_no_problem():
    rows = rows_of((1, 1, 1, 9), methods=references.TABLE2_METHODS)
    claim = li_feng_liu.similarity_claim([replace(rows[0], f=1.0), *rows[1:]])
    assert Judgement(claim).verdict == "inconclusive"


def test_the_published_tables_pass_the_tests_of_their_own_claims():
    claims = [test(references.liu_wu().rows) for test in liu_wu.CLAIMS]
    assert outcomes(*li_feng_liu.published_claims(), *claims) == " ".join(["passes"] * 7)


def test_the_lead_over_prp_plus_is_also_tested_on_the_counts_of_the_original_code():
    # A prp+ as good as dprp, where the paper's own is much worse.
    rows = [r for r in references.table2().rows if r.method != "prp+"]
    dprp = [r for r in rows if r.method == "dprp"]
    rows += [replace(r, method=m) for m in ("prp+", *li_feng_liu.SWEEP) for r in dprp]
    judgement = li_feng_liu.judgements(rows, [])[1]
    assert (outcomes(judgement.claim), judgement.verdict) == ("fails", "inconclusive")
    variant, printed = judgement.alternatives[0]
    assert (variant.choice, outcomes(printed)) == ("the code behind prp+", "passes")
    assert len(printed.differences) == 9  # No times, which are another machine's.
    assert "CG+ 109, and the paper's column 108" in judgement.claim.remark


def test_an_iteration_of_prp_costs_twice_as_much_in_liu_and_wus_tables():
    remark = liu_wu.prp_claim(rows_of((10, 10, 40, 10), methods=liu_wu.METHODS)).remark
    assert "takes 2.0 times as long" in remark
    assert "here 1.0 times" in remark


@pytest.mark.parametrize(
    ("costs", "expected"),
    [
        ((100, 105, 110, 200), "passes passes"),
        ((100, 100, 100, 110), "passes fails"),
        ((100, 150, 100, F), "fails passes"),
    ],
)
def test_li_feng_liu(costs, expected):
    rows = rows_of(costs, methods=references.TABLE2_METHODS)
    assert outcomes(li_feng_liu.similarity_claim(rows), li_feng_liu.prp_claim(rows)) == expected


@pytest.mark.parametrize(("first", "expected"), [(11, "passes"), (10, "fails"), (9, "fails")])
def test_the_sweep(first, expected):
    rows = rows_of((first, 12, 12, 12, 12, 10, 12), methods=list(li_feng_liu.SWEEP))
    assert outcomes(li_feng_liu.sweep_claim(rows)) == expected


def test_the_shift_is_the_mean_of_two_means_over_solved_runs_from_each_start():
    methods = ("liu-wu", "prp")
    rows = rows_of((0, 2), (4, F), (2, 10), methods=methods)
    rows += rows_of((1, 1), (1, 1), (1, 1), methods=methods, repeat=1)
    (costs,) = liu_wu.shifted_times(rows, "prp")
    assert costs.values.tolist() == [[4, 6], [8, np.inf], [6, 14]]
    assert (costs.repeats[0] == 2).all()


@pytest.mark.parametrize(
    ("costs", "expected"),
    [
        ((10, 11, 40, 11), "passes passes passes passes passes"),
        ((10, 2, 10, 10), "fails fails passes fails passes"),
        ((10, 10, 40, 2), "passes passes fails fails passes"),
        ((F, F, 10, F), "fails passes passes fails fails"),
    ],
)
def test_liu_wu(costs, expected):
    rows = rows_of(costs, methods=liu_wu.METHODS)
    assert outcomes(*(test(rows) for test in liu_wu.CLAIMS)) == expected


def test_a_search_that_gives_up_decides_robustness_but_no_claim_on_time():
    rows = list(rows_of((10, 10, 10, 10), (10, 10, F, 10), methods=liu_wu.METHODS))
    repeated = [replace(row, repeat=1) for row in rows]
    rows[6] = replace(rows[6], status="line-search-failed")
    # From the second start prp reaches the limit of iterations, which is its own failure.
    assert liu_wu.prp_claim([*rows, *repeated]).worst_by_start.tolist() == [0, 0.5]
    assert liu_wu.robustness_claim(rows).differences["liu-wu over prp, problems solved"] == [1]


def test_yuan_lu_wei_counts_wins_under_each_search_without_the_filter():
    costs = {"Goldstein": (1, 2, 3), "strong Wolfe": (2, 2, 3), "weak Wolfe": (F, 5, 4)}
    rows = [
        run("P", yuan_lu_wei.label(direction, search), cost, f=float(index))
        for search, own in costs.items()
        for index, (direction, cost) in enumerate(zip(yuan_lu_wei.DIRECTIONS, own, strict=True))
    ]
    claims = (yuan_lu_wei.wins_claim(search, rows) for search in costs)
    assert outcomes(*claims) == "passes fails fails"


def test_a_win_at_a_higher_f_is_early():
    rows = rows_of((1, 2, 3), (1, 2, 3), (3, 2, 1), methods=yuan_lu_wei.DIRECTIONS)
    rows = [replace(rows[0], f=0.5), *rows[1:-1], replace(rows[-1], f=0.002)]
    counts = [yuan_lu_wei.early_wins(rows, method) for method in yuan_lu_wei.DIRECTIONS]
    assert counts == [(1, 2), (0, 0), (1, 1)]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, "passes passes passes"),
        ({"cd (strong Wolfe)": 1}, "fails passes passes"),
        ({"dy-hs+": 3}, "passes fails passes"),
        ({"lbfgs": 1}, "passes passes fails"),
    ],
)
def test_hager_zhang(changes, expected):
    costs = dict.fromkeys([*hager_zhang.GG_METHODS, "prp+", "lbfgs"], 3)
    costs |= dict.fromkeys([*hager_zhang.GY_METHODS, "dy-hs+", "cg_descent"], 2) | changes
    rows = rows_of(tuple(costs.values()), methods=list(costs))
    assert outcomes(*(test(rows) for test in hager_zhang.VARIANTS)) == expected


@pytest.mark.parametrize(
    ("approximate", "wolfe", "expected"),
    [
        (1e-12, 1e-7, "passes"),
        (1.0, np.nan, "passes"),
        (2e-8, 1e-7, "fails"),
        (1e-30, 1e-15, "fails"),
        (None, 1e-7, "fails"),
    ],
)
def test_accuracy_compares_the_norms_of_failed_runs_too(approximate, wolfe, expected):
    rows = [
        run("P", hager_zhang.APPROXIMATE, F, gnorm=approximate),
        run("P", hager_zhang.WOLFE, F, gnorm=wolfe),
    ]
    assert outcomes(hager_zhang.accuracy_claim(rows)) == expected


def test_the_ranking_survives_the_filter_and_a_size_limit():
    rows = list(rows_of((1, 2, 4, F), (F, 4, 1, F), (1, 2, 4, F), methods="ABCD"))
    rows[4] = replace(rows[4], status="too-large")
    rows[0] = replace(rows[0], f=1.0)
    order = hager_zhang.ranked(Grid.of(rows, filtered=False))
    table = hager_zhang.ranking_table(Grid.of(rows, order, filtered=False))
    # Rank, method, solved, and the ranks with the filter and within the size limit.
    assert [" ".join(row[:3] + row[-2:]) for row in cells(table)] == [
        "1 B 3 2 2",
        "1 C 3 1 3",
        "3 A 2 3 1",
        "4 D 0 4 4",
    ]

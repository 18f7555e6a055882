import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cutest_cg.report.analysis.costs import measure
from cutest_cg.report.analysis.grid import Grid, same_minimizer
from cutest_cg.report.analysis.metrics import METRICS, NF, NT, TIME
from cutest_cg.report.analysis.statistics import geometric_means, wins
from cutest_cg.report.sections.figures import log_ratio_figure, profile_figure
from tests.report.samples import F, records, rows_of, run

pytestmark = pytest.mark.usefixtures("blank_figures")


def costs_of(rows, metric=NF):
    return measure(Grid.of(rows), metric)[0]


def curves(rows, metric=NF):
    text = profile_figure(costs_of(rows, metric)).data[f"profile_{metric.name}.csv"]
    assert text.startswith("method,tau,rho\n")
    by_method = itertools.groupby(records(text), lambda point: point["method"])
    return {m: [(float(p["tau"]), float(p["rho"])) for p in points] for m, points in by_method}


def test_zero_costs_get_a_stated_floor_and_others_are_not_shifted():
    rows = rows_of((0, 0), (0, 3), (2, 4))
    found = curves(rows)
    assert found["A"][0] == (1, 1)
    assert found["B"][:3] == [(1, 1 / 3), (2, 2 / 3), (3, 1)]
    assert "floor of 1." in profile_figure(costs_of(rows)).caption


def test_zero_beats_the_least_positive_cost():
    assert wins(costs_of(rows_of((0, 1)))) == {"A": 1, "B": 0}


def test_a_problem_that_all_fail_stays_in_the_denominator():
    found = curves(rows_of((1, F), (F, F), (4, 2)))
    assert found["A"][0] == found["B"][0] == (1, 1 / 3)
    assert (found["A"][-1][1], found["B"][-1][1]) == (2 / 3, 1 / 3)


def test_curves_run_to_one_right_edge_beyond_the_last_step():
    rows = rows_of((1, 8), (1, F))
    found = curves(rows)
    assert found["A"][-1][0] == found["B"][-1][0] == profile_figure(costs_of(rows)).plot.x.high > 8


def test_ties_leave_an_axis_of_positive_width():
    rows = rows_of((5, 5), (7, 7))
    assert curves(rows) == {m: [(1, 1), (2, 1)] for m in "AB"}
    axis = profile_figure(costs_of(rows)).plot.x
    assert (axis.low, axis.high) == (1, 2)


@pytest.mark.parametrize("metric", METRICS, ids=lambda metric: metric.name)
def test_a_quick_failure_wins_nothing(metric):
    quick = run("P", "A", 1, solved=False, seconds=0.01)
    found = curves((quick, run("P", "B", 100, seconds=1.0)), metric)
    assert (found["A"][-1][1], found["B"][0]) == (0, (1, 1))


def test_nothing_solved_gives_flat_curves():
    assert curves(rows_of((F, F))) == {m: [(1, 0), (2, 0)] for m in "AB"}


def test_nt_weighs_a_gradient_as_five_values():
    assert costs_of((run("P", "A", 1, nf=3, ng=2),), NT).values.tolist() == [[13]]


@settings(derandomize=True, deadline=None)
@given(st.sampled_from([0, 1, -1e3, 1e9]), st.lists(st.floats(-2e-6, 2e-6), max_size=5))
@pytest.mark.slow
def test_the_filter_is_the_test_on_every_pair(centre, offsets):
    values = [centre + offset * (1 + abs(centre)) for offset in offsets]
    pairs = itertools.permutations(values, 2)
    assert same_minimizer(values) == all(abs(a - b) / (1 + abs(a)) <= 1e-6 for a, b in pairs)


def test_the_filter_follows_the_chosen_methods_and_ignores_failures():
    rows = (run("P", "A", 1), run("P", "B", 1), run("P", "C", 1, f=1.0), run("P", "D", F, f=9.0))
    assert Grid.of(rows).compared == []
    assert Grid.of(rows, ["A", "B", "D"]).compared == [("P", 2)]


def test_unavailable_and_unfinished_problems_count_nowhere():
    unavailable = [run("U", method, F, status="unavailable", message="why") for method in "AB"]
    grid = Grid.of((*rows_of((1, 2)), *unavailable, run("HALF", "A", 1), run("P1", "A", 1, n=9)))
    assert grid.compared == [("P1", 2)]
    assert grid.unavailable == {("U", 2): "why"}
    assert list(map(grid.label, grid.incomplete)) == ["HALF", "P1 (n = 9)"]


def test_a_value_that_was_not_recorded_is_not_a_failure():
    rows = [*rows_of((1, 2, 3), (1, 2, 3), methods="ABC")]
    rows = [replace(row, seconds=None) if row.method == "C" else row for row in rows]
    rows[0] = replace(rows[0], seconds=None)
    costs, notices = measure(Grid.of(rows), TIME)
    assert (costs.methods, costs.problems) == (("A", "B"), ("P2",))
    assert "leaves out C" in notices[0]
    assert "leaves out P1" in notices[1]


def test_geometric_means_use_the_problems_that_all_solve():
    means, count = geometric_means(
        costs_of(rows_of((1, 2, F), (4, 8, F), (99, F, F), methods="ABC"))
    )
    assert (means, count) == (pytest.approx({"A": 2, "B": 4}), 2)


def test_log_ratios_are_sorted_with_failures_at_the_ends():
    figure = log_ratio_figure(costs_of(rows_of((8, 2), (F, 1), (F, F), (1, 2), (1, F))), "A", "B")
    found = [(r["problem"], float(r["log2_ratio"])) for r in records(figure.data["logratio.csv"])]
    assert found == [("P5", -np.inf), ("P4", -1), ("P1", 2), ("P2", np.inf)]

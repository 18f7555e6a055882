"""Where a problem's own formula loses a small quantity, the built-in problem loses it too."""

import numpy as np
import pytest

from cutest_cg import load_problem


@pytest.mark.parametrize("name", ["ARWHEAD", "AND_ARWHEAD"])
def test_arwhead_has_a_slope_where_its_value_shows_none(name):
    problem = load_problem(name, n=5000, source="builtin")
    f, g = problem.fg(np.append(np.ones(4999), 1e-9))
    assert f == 0.0  # In exact arithmetic it is 1e-14.
    assert g[-1] == pytest.approx(4 * 4999 * 1e-9)


@pytest.mark.parametrize("name", ["ARGLINB", "ARGLINC"])
def test_the_rank_one_problems_lose_a_small_term_between_large_ones(name):
    problem = load_problem(name, n=5, source="builtin")
    _, with_term = problem.fg(np.array([0.0, 2.0, 1e-17, -1.0, 0.0]) * 1024)
    _, without = problem.fg(np.zeros(5))
    assert with_term.tolist() == without.tolist()

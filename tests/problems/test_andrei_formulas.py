"""Andrei's whole collection against its formulas and against public ports."""

import numpy as np
import pytest

from cutest_cg.problems.catalogue import checked_size, definitions
from cutest_cg.problems.lists import read_list
from tests.problems.andrei_formulas import FORMULAS
from tests.problems.collection_checks import PORTED, assert_matches_port, load
from tests.problems.reference_values import reference_point
from tests.problems.same_bits import small_sizes

NAMES = [f"AND_{name}" for name in FORMULAS]
OF_LIU_AND_WU = {entry.name for entry in read_list("andrei")}


@pytest.mark.parametrize(
    ("name", "sizes"), [("andrei-full", [1000]), ("andrei-sweep", range(1000, 10001, 1000))]
)
def test_a_list_has_every_function_at_its_sizes(name, sizes):
    entries = [(entry.name, entry.n) for entry in read_list(name)]
    assert entries == [(function, n) for function in NAMES for n in sizes]
    assert all(checked_size(definitions()[function], n) == n for function, n in entries)
    assert OF_LIU_AND_WU.issubset(NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_start_value_and_gradient_are_the_formulas(name):
    formula, start = FORMULAS[name.removeprefix("AND_")]
    for n in small_sizes(definitions()[name]):
        problem, i = load(name, n), np.arange(1.0, n + 1)
        expected_start = start(i) if callable(start) else np.resize(start, n)
        np.testing.assert_allclose(problem.x0, expected_start, rtol=1e-14, atol=1e-15)
        for x in (reference_point(problem.x0, 1), np.random.default_rng(n).normal(size=n)):
            f, g = problem.fg(x)
            slopes = [formula(x + 1e-100j * unit, i).imag / 1e-100 for unit in np.eye(n)]
            assert f == pytest.approx(formula(x, i), rel=1e-11, abs=0)
            np.testing.assert_allclose(g, slopes, rtol=1e-10, atol=1e-13 * max(abs(g)))


@pytest.mark.parametrize("name", sorted(PORTED.intersection(NAMES) - OF_LIU_AND_WU))
def test_matches_a_public_port(name):
    assert_matches_port(name)

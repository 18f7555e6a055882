"""Andrei's 31 problems against public ports and known minima."""

import csv
import math
from functools import partial
from importlib.resources import files

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from cutest_cg.problems.catalogue import definitions
from cutest_cg.problems.lists import read_list
from tests.problems.collection_checks import assert_matches_port, load, minimum
from tests.problems.reference_values import assert_matches_cutest, reference_point

N = 36
PAIRS = N // 2
NAMES = sorted({entry.name for entry in read_list("andrei")})
# Neither port has these right (see docs/collections.md), so they are compared with CUTE's.
WITHOUT_PORT = {"AND_PENALTY", "AND_ARWHEAD", "AND_DIXMAANB", "AND_DIXMAANC"}


def lowest(function, low, high):
    return minimize_scalar(function, bounds=(low, high), options={"xatol": 1e-10}).fun


# Andrei's paper lists no minima. These are published for the parent problems, or follow from the
# formula, some after reducing it to one variable.
ZERO = "ROSENBROCK WHITE_HOLST BEALE TRIDIAGONAL1 DIAGONAL4 HIMMELBLAU BD1 HIEBERT QP2"
ZERO += " ARWHEAD NONDIA LIARWHD DENSCHNB DENSCHNF"
MINIMA = {
    **dict.fromkeys(ZERO.split(), 0.0),
    **dict.fromkeys(["DIXMAANA", "DIXMAANB", "DIXMAANC"], 1.0),
    "FREUDENSTEIN_ROTH": 48.98425 * PAIRS,  # The local one of Moré, Garbow and Hillstrom.
    "PSC1": 0.773199 * PAIRS,  # S308.SIF
    "CLIFF": 0.199786613 * PAIRS,  # CLIFF.SIF
    "EDENSCH": 219.2846,  # EDENSCH.SIF gives 219.28 for n = 36.
    "RAYDAN2": N,
    "DIAGONAL5": N * math.log(2),
    "DIAGONAL6": 2 * N,
    "COSINE": 1 - N,
    "THREE_EXPONENTIALS": math.sqrt(8) * math.exp(-0.1) * PAIRS,
    "MARATOS": lowest(lambda a: a + 100 * (a * a - 1) ** 2, -2, 0) * PAIRS,
    "EP1": lowest(lambda d: (math.exp(d) - 5) ** 2 + (d * (d - 11)) ** 2, -1, 1) * PAIRS,
    "PENALTY": lowest(lambda t: (N - 1) * (t - 1) ** 2 + ((N - 1) * t * t - 0.25) ** 2, 0, 1),
}
# Far from its ends a chain is constant, so each further link adds the minimum of one term.
LINK_MINIMA = {
    "TRIDIAGONAL2": lowest(lambda t: (t * t - 1) ** 2 + 0.1 * (t + 1) ** 2, 0, 2),
    "ENGVAL1": lowest(lambda t: 4 * t**4 - 4 * t + 3, 0, 2),
}


def test_list_follows_the_papers_tables():
    table = files("cutest_cg").joinpath("data", "liu_wu_tables.csv").read_text()
    published = dict.fromkeys((r["name"], int(r["n"])) for r in csv.DictReader(table.splitlines()))
    assert [(entry.name, entry.n) for entry in read_list("andrei")] == list(published)
    assert sorted(published) == [(name, n) for name in NAMES for n in (5000, 10000)]
    assert len(NAMES) == 31
    assert all(load(name, n).n == n and definitions()[name].n == 5000 for name, n in published)


@pytest.mark.parametrize("name", sorted({*NAMES} - WITHOUT_PORT))
def test_matches_a_public_port(name):
    assert_matches_port(name)


def test_arwhead_is_cutes():
    assert_matches_cutest(load("AND_ARWHEAD"), "ARWHEAD")


def test_penalty_is_cutes_but_for_the_weights():
    ours, cute = load("AND_PENALTY", N), load("PENALTY1", N)
    np.testing.assert_array_equal(ours.x0, cute.x0)
    x = reference_point(ours.x0, 1) / N
    squares = (x - 1) ** 2
    change = squares[:-1].sum() - 1e-5 * squares.sum()
    assert ours.f(x) == pytest.approx(cute.f(x) + change, rel=1e-13)


@pytest.mark.parametrize("letter", "ABC")
def test_dixmaan_is_cutes_but_for_the_weights_of_b(letter):
    ours, cute = load(f"AND_DIXMAAN{letter}", N), load(f"DIXMAAN{letter}", N)
    x, m = reference_point(ours.x0, 1), N // 3
    weights = np.arange(1, m + 1) / N if letter == "B" else 1.0
    change = 0.0625 * np.sum((weights - 1) * x[:m] * x[2 * m :])
    assert ours.f(x) == pytest.approx(cute.f(x) + change, rel=1e-13)


@pytest.mark.parametrize("name", [name.removeprefix("AND_") for name in NAMES])
def test_reaches_the_known_minimum(name):
    solve = partial(minimum, f"AND_{name}", method="L-BFGS-B", ftol=0, maxcor=30, maxls=60)
    found = solve(N)
    if name in LINK_MINIMA:
        assert solve(N + 1) - found == pytest.approx(LINK_MINIMA[name], rel=1e-6)
    else:
        assert found == pytest.approx(MINIMA[name], rel=1e-6, abs=1e-12)


def test_diagonal5_does_not_overflow():
    f, g = load("AND_DIAGONAL5", 2).fg([1e3, -1e4])
    assert (f, *g) == (11000.0, 1.0, -1.0)

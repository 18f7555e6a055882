"""Checks that Andrei's collection and Moré, Garbow and Hillstrom's have in common."""

import csv
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize

from cutest_cg.problems.catalogue import BuiltinProblem, definitions
from tests.problems.reference_values import reference_point

_PORT_FILE = Path(__file__).parents[1] / "data" / "port_values.csv"
_PORT_ROWS = list(csv.DictReader(_PORT_FILE.read_text().splitlines()))
PORTED = {row["name"] for row in _PORT_ROWS}


def load(name, n=None):
    return BuiltinProblem(definitions()[name], n)


def names(prefix):
    return [name for name in definitions() if name.startswith(prefix)]


def minimum(name, n, method, **options):
    """The value that SciPy reaches from the standard start."""
    problem = load(name, n)
    options["gtol"] = 1e-12
    return minimize(problem.fg, problem.x0, jac=True, method=method, options=options).fun


def assert_matches_port(name):
    rows = [row for row in _PORT_ROWS if row["name"] == name]
    assert rows
    for row in rows:
        problem = load(name, int(row["n"]))
        f, g = problem.fg(reference_point(problem.x0, 1))
        w = np.cos(1.7 * np.arange(1, problem.n + 1))
        g_norm = float(row["g_norm"])
        assert problem.f(problem.x0) == pytest.approx(float(row["f_start"]), rel=1e-11, abs=0)
        assert f == pytest.approx(float(row["f"]), rel=1e-11, abs=0)
        assert np.linalg.norm(g) == pytest.approx(g_norm, rel=1e-11, abs=0)
        assert g @ w == pytest.approx(float(row["g_dot_w"]), abs=1e-11 * g_norm)

import csv
import sys
from importlib import resources
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.optimize

import cutest_cg
from cutest_cg.bench.measure import measure
from cutest_cg.bench.messages import Run
from cutest_cg.bench.solvers.libraries import LIBRARY_SOLVERS
from cutest_cg.bench.solvers.parsing import name_methods, parse_solver
from cutest_cg.errors import UserError
from cutest_cg.problems.problem import Problem
from cutest_cg.stopping import Stopping
from cutest_cg.store.schema import RunKey

CODES = {
    "cg_descent68": "CG_DESCENT 6.8",
    "cg_descent68:memory=0": "CG_DESCENT 6.8 memory=0",
    "scipy-cg": "SciPy 1.17 CG",
    "scipy-lbfgsb": "SciPy 1.17 L-BFGS-B",
}


class Rosenbrock(Problem):
    def __init__(self):
        super().__init__("ROSEN", np.array([-1.2, 1.0] * 3), "plugin")
        self.nf = self.ng = 0

    def _value(self, x):
        self.nf += 1
        return scipy.optimize.rosen(x) + 1

    def _gradient(self, x):
        self.ng += 1
        return scipy.optimize.rosen_der(x)

    def _value_and_gradient(self, x):
        return self._value(x), self._gradient(x)


def parsed(text):
    if text.startswith("cg_descent68"):
        pytest.importorskip("pycgdescent")
    return parse_solver(text)


def outcome(problem, text, history=False, **settings):
    run = Run(RunKey("", "", "", 0), text, history)
    arguments = problem, problem.x0, parsed(text), run, Stopping(**settings), lambda stage: None
    return measure(*arguments, new_problem=False, new_method=False)


@pytest.mark.parametrize("text", CODES)
@pytest.mark.parametrize("name", ["BEALE", "DIXMAANA", "DENSCHNB"])
def test_counts_are_those_of_the_original_codes(text, name):
    with (resources.files("cutest_cg") / "data" / "original_codes.csv").open() as file:
        rows = {(row["problem"], row["code"]): row for row in csv.DictReader(file)}
    row = rows[name, CODES[text]]
    found = outcome(cutest_cg.load_problem(name, int(row["n"]), "builtin"), text)
    assert found.solved
    assert [found.iterations, found.nf, found.ng] == [
        int(row[column]) for column in ("iterations", "nf", "ng")
    ]


@pytest.mark.parametrize("text", LIBRARY_SOLVERS)
def test_counts_are_the_calls_made_and_a_solve_can_be_repeated(text):
    problem = Rosenbrock()
    solve = parsed(text).prepare(problem, Stopping(), problem.x0, history=False)
    first = solve()
    assert (first.nfev, first.njev) == (problem.nf, problem.ng)
    second = solve()
    assert (second.nfev, second.x.tolist()) == (first.nfev, first.x.tolist())


@pytest.mark.parametrize("text", LIBRARY_SOLVERS)
@pytest.mark.parametrize("stop", ["max-norm", "two-norm", "himmelblau"])
def test_a_solver_stops_at_the_first_iterate_that_meets_the_rule(text, stop):
    found = outcome(Rosenbrock(), text, history=True, stop=stop, gtol=1e-4)
    f, gnorm = np.array(found.history.f), np.array(found.history.gnorm)
    met = gnorm <= 1e-4
    if stop == "himmelblau":
        met[1:] |= abs(np.diff(f)) < 1e-5 * f[:-1]
    assert found.solved
    assert np.flatnonzero(met).tolist() == [len(f) - 1]
    assert (found.history.iterations[-1], f[-1], gnorm[-1]) == (
        found.iterations,
        found.f,
        found.gnorm,
    )


@pytest.mark.parametrize("text", LIBRARY_SOLVERS)
@pytest.mark.parametrize("maxiter", [0, 3])
def test_the_iteration_limit(text, maxiter):
    found = outcome(Rosenbrock(), text, maxiter=maxiter)
    assert (found.status, found.solved, found.iterations) == ("maxiter", False, maxiter)


def test_the_harness_does_not_take_a_methods_word(monkeypatch):
    problem = Rosenbrock()
    claim = SimpleNamespace(x=problem.x0, fun=0.0, success=True, nit=1, nfev=1, njev=1)
    monkeypatch.setattr(LIBRARY_SOLVERS["scipy-cg"], "prepare", lambda *_, **__: lambda: claim)
    found = outcome(problem, "scipy-cg")
    assert (found.status, found.solved, found.nf) == ("unconfirmed", False, 1)
    assert found.f == problem.f(problem.x0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cg_descent68:memory=2", "0, or a whole number from 3"),
        ("cg_descent68:memry=5", "Nearest: memory"),
        ("scipy-lbfgsb:memory=0", "from 1 to"),
        ("scipy-lbfgsb:memory=x", "not 'x'"),
        ("scipy-cg:memory=5", "It has none"),
        ("cg_descent68", "pip install pycgdescent"),
    ],
)
def test_mistakes(text, message, monkeypatch):
    monkeypatch.setitem(sys.modules, "pycgdescent", None)
    with pytest.raises(UserError, match=message):
        parse_solver(text)


def test_sweeps_apply_to_library_solvers_and_all_leaves_them_out():
    swept = list(name_methods(["scipy-lbfgsb:memory=5/10"]))
    assert [parse_solver(text).canonical for text in swept] == swept
    assert parse_solver("scipy-lbfgsb").canonical == swept[1]
    assert "cg_descent" in name_methods(["all"])
    assert not set(name_methods(["all"])) & set(LIBRARY_SOLVERS)

"""--maxfev, --stop relative, --start, and a problem's own values."""

import numpy as np
import pytest

import cutest_cg
from cutest_cg.bench.solvers.libraries import LIBRARY_SOLVERS
from cutest_cg.bench.starts import parse_starts, perturbed
from cutest_cg.errors import UserError
from cutest_cg.registry import REGISTERED
from cutest_cg.stopping import Stopping
from tests.bench.test_library_solvers import Rosenbrock, outcome, parsed

METHODS = ["prp+", "cg_descent", *LIBRARY_SOLVERS]


@pytest.fixture(autouse=True)
def _no_problems(monkeypatch):
    monkeypatch.setitem(REGISTERED, "problem", {})


@pytest.mark.parametrize("text", METHODS)
def test_maxfev_is_a_budget_for_each_solve(text):
    problem = cutest_cg.load_problem("ROSENBR", source="builtin")
    cut = outcome(problem, text, maxfev=7)
    assert (cut.status, cut.solved, cut.nf) == ("maxfev", False, 7)
    assert cut.f < problem.f(problem.x0)
    solve = parsed(text).prepare(problem, Stopping(maxfev=7), problem.x0, history=False)
    assert [solve().nfev, solve().nfev] == [7, 7]  # A short solve is repeated, to time it.
    free = outcome(problem, text)
    exact = outcome(problem, text, maxfev=free.nf, history=True)
    assert (exact.solved, exact.nf, exact.f) == (True, free.nf, free.f)


@pytest.mark.parametrize("text", METHODS)
def test_the_relative_rule_scales_with_the_first_gradient(text):
    problem = Rosenbrock()
    tolerance = 1e-4 * np.abs(problem.grad(problem.x0)).max()
    found = outcome(problem, text, history=True, stop="relative", gtol=1e-4)
    assert found.status == "converged"
    assert 1e-4 < found.gnorm <= tolerance < min(found.history.gnorm[:-1])


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("x0", {"P": [1, -2, 3, 0]}),
        ("-x0", {"P from -1*x0": [-1, 2, -3, 0]}),
        ("1/10 * X0", {"P": [1, -2, 3, 0], "P from 10*x0": [10, -20, 30, 0]}),
        ("0.5", {"P from 0.5": [0.5] * 4}),
        ("-1.2, 1", {"P from -1.2,1": [-1.2, 1, -1.2, 1]}),
    ],
)
def test_starts(text, points):
    x0 = np.array([1.0, -2, 3, 0])
    assert {s.name_of("P"): s.point(x0).tolist() for s in parse_starts(text)} == points


def test_starts_keep_their_bits_and_their_names():
    (seeded,), (long,) = parse_starts("random:1"), parse_starts(",".join(["0.125"] * 6))
    assert seeded.point(np.ones(2)).tolist() == [1.0236432494005134, 1.9009273926518706]
    assert ((perturbed(np.ones(4), 1) - 1) * 2**52).tolist() == [4, 3, 2, -2]
    assert str(long) == "point 5d7f5c"


def test_random_starts_are_seeded_and_scaled_to_x0():
    x0 = np.array([0.0, 100.0] * 500)
    first, second, again = (s.point(x0) for s in parse_starts("random:1/2/1"))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, second)
    moves = (first - x0) / np.maximum(1, x0)
    assert -1 <= moves.min() < -0.9 < 0.9 < moves.max() < 1


@pytest.mark.parametrize("text", ["", "far", "nan", "1,,2", "inf*x0", "random:1.5", "random:-1"])
def test_a_start_that_cannot_be_read(text):
    with pytest.raises(UserError, match="Cannot read the start"):
        parse_starts(text)


def test_a_built_in_problem_under_another_name_keeps_its_machine_code():
    tridia = cutest_cg.load_problem("TRIDIA", 20, "builtin")
    cutest_cg.register_problem("PAIR", tridia.fg, 5 * tridia.x0, jac=True)
    cutest_cg.register_problem("APART", tridia.f, 5 * tridia.x0, jac=tridia.grad)
    cutest_cg.register_problem("OTHER", tridia.f, tridia.x0, jac=np.sign)
    cutest_cg.register_problem("SHORT", tridia.fg, [1.0], jac=True)
    found = [cutest_cg.load_problem(name).compiled for name in ("PAIR", "APART", "OTHER")]
    assert found == [tridia.compiled, tridia.compiled, None]
    with pytest.raises(UserError, match="TRIDIA with 20 variables"):
        cutest_cg.load_problem("SHORT")


def bowl(x):
    return (x - 3) @ (x - 3), 2 * (x - 3)


def test_own_values_come_from_the_final_x_and_a_broken_one_costs_no_run():
    figures = {"spoils": lambda x: x.fill(0), "mean": np.mean}
    cutest_cg.register_problem("BOWL", bowl, np.ones(4), jac=True, figures=figures)
    found = outcome(cutest_cg.load_problem("BOWL"), "prp+")
    assert found.solved
    assert dict(found.figures) == {"mean": pytest.approx(3)}
    assert "The value spoils" in found.message


@pytest.mark.parametrize("figures", [np.mean, {"a": 1}, {"Time": sum}, {"a,b": sum}, {1: sum}])
def test_faulty_figures_are_refused(figures):
    with pytest.raises(UserError, match="figure"):
        cutest_cg.register_problem("BOWL", bowl, np.ones(4), jac=True, figures=figures)

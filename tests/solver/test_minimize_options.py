"""Finite differences, the history, stop rules, preconditioners, and what `solve` takes."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

import cutest_cg
from cutest_cg import Status
from cutest_cg.errors import UserError
from cutest_cg.solver.status import MESSAGES
from tests.solver.paper_formulas import prp
from tests.solver.support import Bowl, Spy, assert_same_run, every_method, steps_of

BOWL = Bowl()


@pytest.mark.parametrize(
    ("jac", "calls", "error"),
    [
        (None, 13, 1e-8),
        (False, 13, 1e-8),
        ("3-point", 13, 1e-8),
        ("2-point", 13, 1e-8),
        ("cs", 15, 1e-13),
    ],
)
def test_finite_differences(jac, calls, error):
    f = Spy(BOWL.f)
    result = cutest_cg.minimize(f, BOWL.x0, jac=jac, method="hz", maxiter=0)
    assert result.jac == pytest.approx(BOWL.grad(BOWL.x0), abs=error)
    assert (result.nfev, result.njev, len(f.points)) == (calls, 1, calls)


@every_method
def test_every_method_does_without_a_gradient(method):
    result = cutest_cg.minimize(BOWL.f, BOWL.x0, method=method, gtol=1e-5)
    assert result.success
    assert np.abs(BOWL.grad(result.x)).max() <= 1.1e-5


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("jac", [None, "2-point"])
def test_differences_at_the_edge_of_the_domain_are_one_sided(side, jac):
    def f(x):
        return (side * x[0] - 1) ** 2 if side * x[0] >= 0 else np.nan

    assert cutest_cg.minimize(f, 0, jac=jac, method="hz").x == pytest.approx([side], abs=1e-6)


def test_history():
    bowl = Bowl(condition=100)
    result = bowl.minimize("prp:restart=periodic,period=3", history=True)
    history = result.history
    assert {name: len(column) for name, column in history.items()} == dict.fromkeys(
        ["f", "gnorm", "alpha", "beta", "restarts"], result.nit + 1
    )
    assert (history["f"][0], history["f"][-1]) == (bowl.f(bowl.x0), result.fun)
    assert np.isnan([history["alpha"][0], history["beta"][0], history["beta"][-1]]).all()
    for v in steps_of(bowl, "prp:restart=periodic,period=3", maxiter=10):
        assert (history["f"][v.k], history["gnorm"][v.k]) == (v.f, np.abs(v.g).max())
        assert history["restarts"][v.k] == (v.k % 3 == 0)
        assert history["beta"][v.k] == pytest.approx(prp(v) if v.k % 3 else 0)


@pytest.mark.parametrize(("stop", "order"), [("max-norm", np.inf), ("two-norm", 2)])
def test_a_run_stops_at_the_first_small_gradient(stop, order):
    norms = [np.linalg.norm(v.g, order) for v in steps_of(BOWL, "sd", stop=stop, gtol=1e-3)]
    assert min(norms[:-1]) > 1e-3 >= norms[-1]


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1, 1e3), (1e-7, 0)])
def test_himmelblaus_rule(scale, shift):
    result = cutest_cg.minimize(
        lambda x: scale * BOWL.f(x) + shift,
        BOWL.x0,
        jac=lambda x: scale * BOWL.grad(x),
        method="sd",
        stop="himmelblau",
        gtol=0,
        history=True,
    )
    f = result.history["f"]
    changes = abs(np.diff(f)) / np.where(abs(f[:-1]) > 1e-5, abs(f[:-1]), 1)
    assert list(changes < 1e-5) == [False] * (result.nit - 1) + [True]
    assert (result.success, result.status) == (True, Status.SMALL_CHANGE)
    assert "far from a stationary point" in result.message


def test_every_status_has_its_own_message():
    assert len({MESSAGES[status] for status in Status}) == len(Status)


@pytest.mark.parametrize(
    ("option", "value"),
    [
        *[("gtol", value) for value in (-1, np.nan, "1e-6")],
        *[("maxiter", value) for value in (-1, 1.5, np.nan, "9")],
        *[("maxfev", value) for value in (0, 2.5)],
        ("stop", "maxnorm"),
        ("callback", 3),
        ("hessp", np.eye(6)),
        ("jac", "4-point"),
        ("jac", np.ones(6)),
        ("method", 3),
    ],
)
def test_a_bad_option_is_named(option, value):
    with pytest.raises(UserError, match=option):
        cutest_cg.minimize(BOWL.f, BOWL.x0, **{"method": "hz", option: value})


@pytest.mark.parametrize("limit", [None, 1e4, np.inf, 10**400, np.int32(1000)], ids=type)
def test_limits_in_any_form(limit):
    assert BOWL.minimize("hz", maxiter=limit, maxfev=limit).success


DIAGONAL = 1 / BOWL.matrix.diagonal()


def in_place(v):
    v *= DIAGONAL
    return v


@pytest.mark.parametrize(
    "form",
    [
        list(DIAGONAL),
        np.diag(DIAGONAL),
        sparse.diags_array(DIAGONAL),
        sparse.csc_matrix(np.diag(DIAGONAL)),
        aslinearoperator(np.diag(DIAGONAL)),
        in_place,
    ],
    ids=lambda form: type(form).__name__,
)
def test_the_forms_of_a_preconditioner_agree(form):
    expected = BOWL.minimize("hz", preconditioner=DIAGONAL)
    assert_same_run(BOWL.minimize("hz", preconditioner=form), expected)
    assert expected.success


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        (np.ones(5), "shape"),
        (np.eye(5), "shape"),
        (aslinearoperator(np.eye(5)), "shape"),
        (lambda v: v[:5], "length"),
        (-DIAGONAL, "positive definite"),
        (np.zeros((6, 6)), "positive definite"),
        (np.where(np.eye(6), 1, np.nan), "finite"),
        (np.triu(np.ones((6, 6))), "symmetric"),
        (DIAGONAL * (1 + 1j), "must be a diagonal"),
        ("jacobi", "must be a diagonal"),
    ],
)
def test_a_bad_preconditioner_is_refused(given, complaint):
    with pytest.raises(UserError, match=complaint):
        BOWL.minimize("hz", preconditioner=given)


@every_method
@pytest.mark.parametrize("factor", [-1, 0, np.nan])
def test_an_operator_that_is_not_positive_definite_is_suspected(method, factor):
    result = BOWL.minimize(method, preconditioner=lambda v: factor * v)
    assert result.status == Status.NO_DESCENT
    assert "preconditioner" in result.message
    np.testing.assert_array_equal(result.x, BOWL.x0)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_the_penalty_preconditioner_removes_the_penaltys_effect(form):
    """HZ Theorem 8.1."""
    rows = np.random.default_rng(1).normal(size=(10, 30))
    counts = {}
    for penalty in (1e2, 1e6):
        bowl = Bowl(n=30, quartic=0)
        bowl.matrix += penalty * rows.T @ rows
        operator = cutest_cg.penalty_preconditioner(form(rows), penalty)
        expected = np.linalg.solve(np.eye(30) + penalty * rows.T @ rows, bowl.b)
        assert operator(bowl.b) == pytest.approx(expected, abs=1e-6)
        counts[penalty] = bowl.minimize("hz", preconditioner=operator, gtol=1e-4).nit
    assert max(counts.values()) <= 30 < bowl.minimize("hz", gtol=1e-4).nit / 2


@pytest.mark.parametrize(
    ("jacobian", "penalty", "complaint"),
    [
        (np.ones((1, 6)), 0, "positive"),
        (np.ones((1, 6)), "big", "positive"),
        (np.ones((1, 5)), 1, "5 columns"),
        (np.full((1, 6), np.nan), 1, "finite"),
        (np.ones((2, 2, 6)), 1, "matrix"),
        (np.ones((2, 6)), 1e30, "independent"),
        (sparse.csr_array(np.ones((2, 6))), 1e30, "independent"),
    ],
)
def test_a_bad_penalty_preconditioner_is_refused(jacobian, penalty, complaint):
    with pytest.raises(UserError, match=complaint):
        BOWL.minimize("hz", preconditioner=cutest_cg.penalty_preconditioner(jacobian, penalty))


def test_the_dense_preconditioner_states_its_limit():
    with pytest.raises(UserError, match="n <= 2000"):
        cutest_cg.minimize(sum, np.ones(2001), method="pcg-broyden")


def like_pycutest(**attributes):
    def obj(x, gradient=False):
        return (BOWL.f(x), BOWL.grad(x)) if gradient else BOWL.f(x)

    return SimpleNamespace(name="BOWL", n=6, x0=BOWL.x0, obj=obj, **{"m": 0} | attributes)


def test_solve_takes_a_pycutest_problem():
    assert_same_run(cutest_cg.solve(like_pycutest(), "hz"), BOWL.minimize("hz"))
    elsewhere = cutest_cg.solve(like_pycutest(), "hz", x0=np.zeros(6), maxiter=0)
    assert elsewhere.fun == 0


@pytest.mark.parametrize("maxfev", [1, 5, 6, 7])
def test_solve_keeps_to_maxfev(maxfev):
    for problem in (like_pycutest(), cutest_cg.load_problem("ROSENBR", source="builtin")):
        result = cutest_cg.solve(problem, "hz", maxfev=maxfev)
        assert (result.status, result.nfev) == (Status.MAXFEV, maxfev)


@pytest.mark.parametrize(
    ("problem", "x0", "complaint"),
    [
        (like_pycutest(m=2), None, "constraints"),
        (like_pycutest(), np.ones(5), "6 variables"),
        ("ROSENBR", None, "load_problem"),
    ],
)
def test_solve_refuses(problem, x0, complaint):
    with pytest.raises(UserError, match=complaint):
        cutest_cg.solve(problem, "hz", x0=x0)


@pytest.mark.parametrize(("scale", "limit"), [(1e4, 20.0), (1e-2, 1e-3)])
def test_the_relative_stop_rule(scale, limit):
    def objective(x):
        return scale * (x**4).sum() / 2, 2 * scale * x**3

    options = {"jac": True, "method": "sd", "gtol": 1e-3, "history": True}
    norms = cutest_cg.minimize(objective, [1, 0.5], stop="relative", **options).history["gnorm"]
    assert norms[-1] <= limit < norms[:-1].min()

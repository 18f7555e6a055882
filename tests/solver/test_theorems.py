"""The papers' theorems, on random problems."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.linalg import norm

from tests.solver import paper_formulas
from tests.solver.support import (
    SLACK,
    Bowl,
    bowls,
    direction_updates,
    few_examples,
    mostly_slow,
    searches,
    seeds,
    steps_of,
)

quadratics = st.builds(Bowl, seeds, st.integers(2, 6), st.floats(3, 20), quartic=st.just(0))

# After exact searches LW's direction lies in the plane of the last two gradients, and RMIL's
# beta is smaller than FR's.
CONJUGATE = sorted({*paper_formulas.NAMES} - {"sd", "yuan-lu-wei", "liu-wu", "rmil"})


def linear_cg(bowl):
    """The iterates by their definition: the minimisers over growing Krylov spaces."""
    g = bowl.grad(bowl.x0)
    basis = (g / norm(g))[:, None]
    for _ in g:
        yield bowl.x0 - basis @ np.linalg.solve(basis.T @ bowl.matrix @ basis, basis.T @ g)
        basis = np.linalg.qr(np.column_stack([basis, bowl.matrix @ basis[:, -1]]))[0]


@pytest.mark.parametrize("name", mostly_slow(CONJUGATE))
@few_examples
@given(bowl=quadratics)
def test_exact_searches_on_a_quadratic_give_linear_cg(name, bowl):
    points, method = [], f"{name}:line_search=exact"
    result = bowl.minimize(
        method, callback=points.append, hessp=lambda x, p: bowl.matrix @ p, gtol=1e-6
    )
    assert result.success
    assert result.nit <= len(bowl.x0)
    np.testing.assert_allclose(points, list(linear_cg(bowl))[: result.nit], atol=1e-6)


@pytest.mark.parametrize("name", mostly_slow(paper_formulas.NAMES))
@few_examples
@given(bowl=quadratics)
def test_the_inverse_hessian_as_preconditioner_converges_in_one_step(name, bowl):
    result = bowl.minimize(f"{name}:line_search=exact", preconditioner=np.linalg.inv(bowl.matrix))
    assert (result.success, result.nit) == (True, 1)


@pytest.mark.parametrize("rule", ["hz:theta", "hz+:theta", "dprp:restart=none,t"])
@few_examples
@given(bowl=bowls, weight=st.floats(0.26, 5), search=searches)
def test_sufficient_descent_whatever_the_search(rule, bowl, weight, search):
    """HZ (7.3) and LFL (1.6)."""
    for v in direction_updates(bowl, f"{rule}={weight},{search}"):
        assert not v.restarted
        assert v.g @ v.d_next <= -(1 - 1 / (4 * weight) - SLACK) * v.g @ v.g


@few_examples
@given(bowl=bowls, search=searches)
def test_mprp_has_the_slope_of_steepest_descent(bowl, search):
    for v in direction_updates(bowl, f"mprp:restart=none,{search}"):
        assert not v.restarted
        assert v.g @ v.d_next == pytest.approx(-v.g @ v.g)


@few_examples
@given(bowl=bowls, search=searches)
def test_yuan_lu_wei_descends_within_a_trust_region(bowl, search):
    """YLW Lemma 3.1."""
    assume("constant" not in search)  # The direction is too long for that step, and x overflows.
    for v in direction_updates(bowl, f"yuan-lu-wei:{search}"):
        assert not v.restarted
        assert v.g @ v.d_next <= -(1 - SLACK) * v.g @ v.g
        assert norm(v.d_next) <= (2 * max(1, norm(v.y) / norm(v.s)) + 1) * norm(v.g)


@few_examples
@given(bowl=bowls, sigma=st.floats(0.01, 0.49))
def test_al_baali_bounds_the_slope_of_fletcher_reeves(bowl, sigma):
    for v in direction_updates(bowl, f"fr:sigma={sigma}"):
        ratio, power = -v.g @ v.d_next / (v.g @ v.g), sigma ** (v.k + 1)
        assert not v.restarted
        assert 1 - 2 * sigma + power - SLACK <= (1 - sigma) * ratio <= 1 - power + SLACK


@pytest.mark.parametrize(
    "method",
    ["dy:sigma=0.9", "dy-hs:sigma=0.9", "dy-hs+:sigma=0.9", "dy-cd:line_search=armijo", "liu-wu",
     "cd:line_search=strong-wolfe,sigma=0.9", "prp-grippo-lucidi"],
)  # fmt: skip
@few_examples
@given(bowl=bowls)
def test_descent_needs_no_safeguard(method, bowl):
    """HZ sections 4 to 6, and LW Lemma 1."""
    for v in direction_updates(bowl, method):
        assert not v.restarted
        assert v.g @ v.d_next < 0


@pytest.mark.parametrize(
    ("method", "t"),
    [("hs", 0), ("dl:t=0.4", 0.4), ("liu-wu", 1), ("perry-shanno", 1), ("lbfgs", 1)],
)
@few_examples
@given(bowl=bowls)
def test_conjugacy_condition(method, t, bowl):
    """d'y = -t g's: HZ (5.3), and Dai and Liao's form of it."""
    name, _, options = method.partition(":")
    for v in direction_updates(bowl, f"{name}:{options},line_search=weak-wolfe,sigma=0.7"):
        residual = v.d_next @ v.y + t * v.g @ v.s
        assert v.restarted or abs(residual) <= SLACK * norm(v.d_next) * norm(v.y)


@few_examples
@given(bowl=quadratics)
def test_nazareths_directions_are_conjugate_for_any_steps(bowl):
    steps = steps_of(bowl, "nazareth:restart=none,line_search=armijo", maxiter=len(bowl.x0))
    count = next((v.k for v in steps if v.restarted), len(steps))
    d = np.array([v.d / norm(v.d) for v in steps[:count]])
    products = d @ bowl.matrix @ d.T
    np.testing.assert_allclose(products, np.diag(products.diagonal()), atol=1e-6)


SPECIAL_CASES = {
    "family1:lambda=1": "fr",
    "family1:lambda=0": "dy",
    "family2:mu=1,lambda=1": "fr",
    "family2:mu=1,lambda=0": "dy",
    "family2:mu=0,lambda=1": "prp",
    "family2:mu=0,lambda=0": "hs",
    "family3:mu=1,lambda=0,omega=0": "fr",
    "family3:mu=1,lambda=1,omega=0": "dy",
    "family3:mu=1,lambda=0,omega=1": "cd",
    "family3:mu=0,lambda=0,omega=0": "prp",
    "family3:mu=0,lambda=1,omega=0": "hs",
    "family3:mu=0,lambda=0,omega=1": "ls",
    "hz:theta=0": "hs",
    "dl:t=0": "hs",
    "dl+:t=0": "hs+",
    "yt:rho=0": "dl",
    "yt+:rho=0": "dl+",
    "lbfgs:memory=1,first_step=newton": "perry-shanno",
}


@pytest.mark.parametrize("family", SPECIAL_CASES)
@few_examples
@given(bowl=bowls)
def test_a_family_holds_its_special_cases(family, bowl):
    shared = "line_search=strong-wolfe,sigma=0.4,restart=none"
    general = bowl.minimize(f"{family},{shared}", maxiter=5)
    special = bowl.minimize(f"{SPECIAL_CASES[family]}:{shared}", maxiter=5)
    np.testing.assert_allclose(general.x, special.x, atol=1e-7)

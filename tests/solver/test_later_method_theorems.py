"""The methods published since the survey do what their papers promise."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.linalg import norm

import cutest_cg
from tests.solver.support import (
    SLACK,
    Bowl,
    Spy,
    bowls,
    direction_updates,
    few_examples,
    searches,
    steps_of,
)

fractions = st.floats(0, 0.95)
wolfe_searches = st.sampled_from(["weak-wolfe", "strong-wolfe", "improved-wolfe"]).map(
    "line_search={},sigma=0.9".format
)


def assert_descent(bowl, method, share):
    """g'd <= -share |g|^2, with no help from the loop's safeguard."""
    for v in direction_updates(bowl, f"{method},restart=none"):
        assert not v.restarted
        assert v.g @ v.d_next <= -(share - SLACK) * v.g @ v.g


@few_examples
@given(bowl=bowls, eta=fractions, search=searches)
def test_dai_kou_descends_whatever_the_search(bowl, eta, search):
    assert_descent(bowl, f"dai-kou:eta={eta},{search}", min(3 / 4, 1 - eta))


@few_examples
@given(bowl=bowls, xi=fractions, zeta=fractions, search=searches)
def test_kou_dai_descends_whatever_the_search(bowl, xi, zeta, search):
    share = min(1 - (1 + xi) ** 2 / 4, 1 - zeta)
    assert_descent(bowl, f"kou-dai:xi={xi},zeta={zeta},{search}", share)


@few_examples
@given(bowl=bowls, search=wolfe_searches)
def test_threecg_descends_and_is_conjugate_in_dai_and_liaos_sense(bowl, search):
    method = f"threecg:accelerate=false,{search}"
    assert_descent(bowl, method, 1)
    for v in direction_updates(bowl, f"{method},restart=none"):
        t = 1 + 2 * (v.y @ v.y) / (v.s @ v.y)
        assert abs(v.d_next @ v.y + t * v.g @ v.s) <= SLACK * norm(v.d_next) * norm(v.y)


@few_examples
@given(bowl=bowls, search=wolfe_searches)
def test_scalcg_descends_and_meets_the_secant_condition(bowl, search):
    for v in direction_updates(bowl, f"scalcg:{search}"):
        assert not v.restarted
        assert v.g @ v.d_next <= -(1 - SLACK) * (v.g @ v.s) ** 2 / (v.s @ v.y)
        assert abs(v.d_next @ v.y + v.g @ v.s) <= SLACK * norm(v.d_next) * norm(v.y)


@few_examples
@given(bowl=bowls, cosine=fractions, search=wolfe_searches)
def test_birgin_martinez_keeps_its_angle_to_the_gradient(bowl, cosine, search):
    for v in direction_updates(bowl, f"birgin-martinez:cosine={cosine},{search}"):
        assert not v.restarted
        assert v.g @ v.d_next <= -(cosine - SLACK) * norm(v.g) * norm(v.d_next)


@few_examples
@given(bowl=bowls, sigma=st.floats(0.01, 0.24))
def test_wyl_descends_if_sigma_is_below_a_quarter(bowl, sigma):
    assert_descent(bowl, f"wyl:sigma={sigma}", 2 - 1 / (1 - 2 * sigma))


@few_examples
@given(bowl=bowls)
def test_rmil_descends_after_exact_searches(bowl):
    assert_descent(bowl, "rmil:line_search=exact", 1)


def dynamic_restarts(steps, limit, wanted, misfit):
    since_restart = quadratic = 0
    for v in steps:
        ratio = 2 * (v.f - v.f_old) / ((v.g + v.g_old) @ v.s)
        since_restart, quadratic = since_restart + 1, (quadratic + 1) * (abs(ratio - 1) <= misfit)
        due = since_restart == limit or wanted == quadratic != since_restart
        yield due
        if due:
            since_restart = quadratic = 0


@pytest.mark.parametrize(
    ("options", "values"),
    [("", (36, 3, 1e-3)), ("cycles=1,quadratic_steps=2,misfit=0.01", (6, 2, 0.01))],
)
def test_dynamic_restarts(options, values):
    for seed in range(4):
        steps = direction_updates(Bowl(seed, condition=1000), f"dai-kou:{options}", maxiter=45)
        assert [v.restarted for v in steps] == [*dynamic_restarts(steps, *values)]
        assert any(v.restarted for v in steps)


def test_a_quadratic_is_solved_in_n_steps_without_a_restart():
    result = Bowl(quartic=0).minimize("dai-kou", history=True)
    assert (result.success, result.nit, result.njev) == (True, 6, 7)
    assert not any(result.history["restarts"][1:])


def test_the_parabola_is_fitted_at_dai_and_kous_guess():
    bowl = Bowl(quartic=0, condition=3)
    bowl.f = f = Spy(bowl.f)
    old, v = steps_of(bowl, "sd:line_search=improved-wolfe", maxiter=2)
    guess = max(5 * old.alpha, -2 * abs(old.f - old.f_old) / (v.g_old @ v.d))
    np.testing.assert_allclose(f.points[3:5], [v.x_old + guess * v.d, v.x])
    assert v.g @ v.d == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize(("epsilon", "taken"), [(1e-3, True), (1e-10, False)])
def test_the_improved_wolfe_search_lets_f_rise_by_epsilon_only(epsilon, taken):
    method = f"sd:line_search=improved-wolfe,first_step=one,epsilon={epsilon}"
    result = cutest_cg.minimize(
        lambda x: 1 + 1.01 * x @ x, 0.1, jac=lambda x: 2.02 * x, method=method, history=True
    )
    assert (result.history["f"][1] > result.history["f"][0]) == taken
    assert result.success

"""Every accepted step meets the conditions of its search, as the papers print them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cutest_cg
from cutest_cg import Status
from cutest_cg.solver.methods.spec import parse_method
from tests.solver.paper_formulas import prp
from tests.solver.support import (
    SEARCHES,
    Bowl,
    Spy,
    assert_same_run,
    few_examples,
    mostly_slow,
    steps_of,
)


def at_most(left, right):
    return left <= right + 1e-8 * (abs(left) + abs(right)) + 1e-13


def decreases(v, p):
    return at_most(v.f - v.f_old, p["delta"] * v.s @ v.g_old)


def slope_within(v, low, high):
    return at_most(-low, v.g @ v.d / -(v.g_old @ v.d)) and at_most(
        v.g @ v.d / -(v.g_old @ v.d), high
    )


def is_power(value, base):
    return np.log(value) / np.log(base) == pytest.approx(
        round(np.log(value) / np.log(base)), abs=1e-5
    )


def approximate_wolfe(v, p):
    if decreases(v, p):
        return slope_within(v, p["sigma"], np.inf)
    ceiling = v.f_old + p["epsilon"] * v.largest_f
    return slope_within(v, p["sigma"], 1 - 2 * p["delta"]) and v.f <= ceiling


def grippo_lucidi(v, p):
    slope = v.g @ (-v.g + prp(v) * v.d) / (v.g @ v.g)
    return (
        is_power(v.alpha * (v.d @ v.d) / (p["tau"] * abs(v.g_old @ v.d)), p["lambda"])
        and at_most(v.f, v.f_old - p["delta"] * v.s @ v.s)
        and at_most(-p["c1"], slope)
        and at_most(slope, -p["c2"])
    )


def improved_wolfe(v, p):
    allowed = min(p["epsilon"] * abs(v.f_old), p["delta"] * v.s @ v.g_old + 1 / v.k**2)
    return at_most(v.f - v.f_old, allowed) and slope_within(v, p["sigma"], np.inf)


def modified_weak_wolfe(v, p):
    slope, bend = v.g_old @ v.d, p["delta"] * v.alpha * (v.d @ v.d)
    allowed = v.alpha * (p["delta"] * slope + min(-p["delta1"] * slope, bend / 2))
    least = p["sigma"] * slope + min(-p["delta1"] * slope, bend)
    return at_most(v.f - v.f_old, allowed) and at_most(least, v.g @ v.d)


CONDITIONS = {
    "improved-wolfe": improved_wolfe,
    "modified-weak-wolfe": modified_weak_wolfe,
    "exact": lambda v, p: v.f < v.f_old and slope_within(v, 1e-6, 1e-6),
    "armijo": lambda v, p: decreases(v, p) and is_power(v.alpha, p["rho"]),
    "armijo-quartic": lambda v, p: (
        at_most(v.f - v.f_old, -p["delta"] * v.alpha**2 * (v.d @ v.d) ** 2)
        and is_power(v.alpha, p["rho"])
    ),
    "goldstein": lambda v, p: (
        decreases(v, p) and at_most(p["sigma"] * v.s @ v.g_old, v.f - v.f_old)
    ),
    "weak-wolfe": lambda v, p: decreases(v, p) and slope_within(v, p["sigma"], np.inf),
    "strong-wolfe": lambda v, p: decreases(v, p) and slope_within(v, p["sigma"], p["sigma"]),
    "generalized-wolfe": lambda v, p: decreases(v, p) and slope_within(v, p["sigma1"], p["sigma2"]),
    "approximate-wolfe": approximate_wolfe,
    "modified-strong-wolfe": lambda v, p: (
        approximate_wolfe(v, p)
        and slope_within(v, p["sigma"], p["sigma"])
        and at_most(abs(v.g @ v.d), p["M"])
    ),
    "grippo-lucidi": grippo_lucidi,
    "constant": lambda v, p: v.alpha == pytest.approx(p["fraction"] / p["lipschitz"]),
    "sun-zhang": lambda v, p: (
        v.alpha == pytest.approx(-p["fraction"] / p["lipschitz"] * (v.g_old @ v.d) / (v.d @ v.d))
    ),
}
SETTINGS = [
    *(name for name in CONDITIONS if name not in ("constant", "sun-zhang")),
    "armijo,delta=0.4,rho=0.3",
    "armijo-quartic,delta=2,rho=0.7",
    "goldstein,delta=0.45,sigma=0.55",
    "weak-wolfe,delta=0.4,sigma=0.5",
    "improved-wolfe,delta=0.4,sigma=0.5,epsilon=0.01,first_step=one",
    "modified-weak-wolfe,delta=0.45,delta1=0.4,sigma=0.5,first_step=double",
    "strong-wolfe,delta=0.001,sigma=0.001",
    "strong-wolfe,delta=0.6,sigma=0.9",
    "generalized-wolfe,sigma1=0.3,sigma2=0",
    "approximate-wolfe,delta=0.01,sigma=0.02,switch=inf",
    "modified-strong-wolfe,sigma=0.2,M=0.01",
    "grippo-lucidi,delta=3,lambda=0.8,tau=2,c1=1.1,c2=0.9",
    "constant,lipschitz=300,fraction=0.2",
    "sun-zhang,lipschitz=300,fraction=0.5",
]


def test_every_search_of_the_papers_has_its_conditions():
    assert set(CONDITIONS) <= set(SEARCHES)
    assert {setting.partition(",")[0] for setting in SETTINGS} == set(CONDITIONS)


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("name", mostly_slow(["prp", "fr", "mprp"], {"prp"}))
@few_examples
@given(seed=st.integers(0, 10**6), ripple=st.floats(0, 3))
@pytest.mark.slow
def test_accepted_steps_meet_their_conditions(setting, name, seed, ripple):
    method = f"{name}:line_search={setting}"
    choice = parse_method(method).choices["line_search"]
    steps = steps_of(Bowl(seed, condition=50, ripple=ripple), method, maxiter=10, gtol=1e-2)
    assert steps[-1].k == 10 or np.abs(steps[-1].g).max() <= 1e-2
    for v in steps:
        v.largest_f = max(abs(step.f_old) for step in steps)
        assert CONDITIONS[choice.component.name](v, choice.values)


def test_armijo_takes_the_longest_acceptable_step():
    bowl = Bowl(condition=50)
    for v in steps_of(bowl, "sd:line_search=armijo,delta=0.3", maxiter=10):
        assert v.alpha == 1 or bowl.f(v.x_old + 2 * v.s) - v.f_old > 0.3 * 2 * v.s @ v.g_old


@pytest.mark.parametrize("search", ["goldstein", "weak-wolfe", "strong-wolfe", "generalized-wolfe"])
def test_the_last_trial_is_taken_only_on_request(search):
    f = Spy(lambda x: 50 * x @ x)
    method = f"sd:line_search={search},first_step=one,max_trials=1"
    options = {"jac": lambda x: 100 * x, "maxiter": 1, "history": True}
    refused = cutest_cg.minimize(f, 1.0, method=method, **options)
    assert (refused.status, refused.nit, len(f.points)) == (Status.LINE_SEARCH_FAILED, 0, 2)
    taken = cutest_cg.minimize(f, 1.0, method=f"{method},accept_last=true", **options)
    assert taken.history["alpha"][1] == 1


FIRST_TRIALS = {
    "one": lambda v, old: 1,
    "newton": lambda v, old: 1 if old else 1 / np.linalg.norm(v.d),
    "same-length": lambda v, old: (np.linalg.norm(old.s) if old else 1) / np.linalg.norm(v.d),
    "same-decrease": lambda v, old: (
        old.s @ old.g_old / (v.d @ v.g_old) if old else 1 / np.linalg.norm(v.d)
    ),
    "double": lambda v, old: 2 * (old.alpha if old else 0.01 * max(abs(v.x_old)) / max(abs(v.d))),
}


@pytest.mark.parametrize("rule", FIRST_TRIALS)
def test_first_trials(rule):
    method = f"prp:first_step={rule},max_trials=1,accept_last=true"
    steps = steps_of(Bowl(quartic=0, condition=1.5), method, maxiter=3)
    expected = [
        FIRST_TRIALS[rule](v, old) for v, old in zip(steps, [None, *steps[:2]], strict=True)
    ]
    assert [v.alpha for v in steps] == pytest.approx(expected)


@pytest.mark.parametrize("search", ["weak-wolfe", "strong-wolfe", "generalized-wolfe"])
def test_a_slack_carries_a_search_past_the_rounding_of_f(search):
    weights = np.arange(1.0, 21.0) ** 2

    def run(options):
        objective = lambda x: (np.sum(1e7 + x + weights * x**2 / 2), 1 + weights * x)  # noqa: E731
        method = f"hs+:line_search={search}{options}"
        return cutest_cg.minimize(objective, np.ones(20), jac=True, method=method, gtol=1e-8)

    assert not run("").success
    assert run(",slack=1e-12").success


def test_the_nonmonotone_search_compares_with_a_mean_of_earlier_values():
    method = "hz:line_search=nonmonotone,sigma=0.9,first_step=double"
    weight, mean, rose = 0.0, 0.0, False
    for v in steps_of(Bowl(condition=100.0), method, gtol=1e-4):
        weight, mean = 0.85 * weight + 1, (0.85 * weight * mean + v.f_old) / (0.85 * weight + 1)
        assert v.f <= mean + 1e-4 * (v.g_old @ v.s) + 1e-12
        assert v.g @ v.s >= 0.9001 * (v.g_old @ v.s)
        rose |= v.f > v.f_old
    assert rose
    monotone = Bowl().minimize("hz:line_search=nonmonotone,eta=0")
    assert_same_run(monotone, Bowl().minimize("hz:line_search=weak-wolfe"))


def test_acceleration_makes_any_search_exact_on_a_quadratic():
    bowl = Bowl(quartic=0.0)
    assert bowl.minimize("fr:line_search=armijo,accelerate=true").nit == 6
    assert bowl.minimize("fr:line_search=armijo").nit > 12


def test_acceleration_keeps_the_step_where_f_is_undefined_beyond_it():
    def f(x):
        return (x[0] - 3) ** 2 / 20 if x[0] < 2 else np.nan

    method = "sd:line_search=armijo,accelerate=true"
    result = cutest_cg.minimize(f, [0], jac=lambda x: (x - 3) / 10, method=method, maxiter=1)
    assert result.x == pytest.approx([0.3])

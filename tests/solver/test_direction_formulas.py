"""Every direction that a run takes is the one that its paper prints."""

import numpy as np
import pytest
from numpy.linalg import norm

from cutest_cg.solver.methods.spec import parse_method
from tests.solver import paper_formulas
from tests.solver.support import METHODS, Bowl, direction_updates, mostly_slow, positive_definite

OTHER_PARAMETERS = [
    "hz:theta=0.7",
    "hz+:theta=1,eta=1e6",
    "dprp:t=3,eta=1e6",
    "family1:lambda=-0.3",
    "family2:lambda=0.2,mu=0.9",
    "family3:lambda=0.1,mu=0.7,omega=0.6",
    "dl:t=2",
    "dl+:t=2",
    "yt:t=0.7,rho=1",
    "yt+:t=0.7,rho=1",
    "pcg-broyden:broyden=-1",
    "pcg-broyden:broyden=0.6",
    "pcg-buckley:as_printed=true,memory=2",
    "pcg-buckley:as_printed=false,memory=2",
    "pcg-lbfgs:memory=1",
    "lbfgs:memory=3",
    "dai-kou:eta=0.9",
    "kou-dai:xi=0.9,zeta=0.8",
    "birgin-martinez:cosine=0.5",
    "threecg:accelerate=false",
    "scalcg:xi=2",
]
# Loose searches keep g'd away from 0, where most formulas coincide.
SEARCHES = ["line_search=strong-wolfe,sigma=0.2", "line_search=weak-wolfe,sigma=0.8"]


def assert_close(found, expected):
    assert norm(found - expected) <= 1e-6 * norm(expected)


def change_variables(v, factor):
    """The step in the variables of HZ (8.1), for P = factor factor'."""
    v.g, v.g_old, v.y = v.g @ factor, v.g_old @ factor, v.y @ factor
    v.d, v.s, v.d_next = np.linalg.solve(factor, np.transpose([v.d, v.s, v.d_next])).T
    v.hessian = factor.T @ v.hessian @ factor


def test_every_method_of_the_papers_has_a_statement():
    assert [name for name in METHODS if name != "adaptive"] == paper_formulas.NAMES


@pytest.mark.parametrize("spec", mostly_slow(paper_formulas.NAMES + OTHER_PARAMETERS))
@pytest.mark.parametrize("preconditioned", [False, True])
def test_direction(spec, preconditioned):
    name, _, given = spec.partition(":")
    followed = 0
    for seed in range(8):
        method = f"{name}:{given},restart=none,{SEARCHES[seed % 2]}"
        choices = parse_method(method).choices
        values = {key: value for choice in choices.values() for key, value in choice.values.items()}
        bowl = Bowl(seed, condition=100, ripple=0.3)
        matrix = positive_definite(np.random.default_rng(seed + 100), 6, 5.0)
        steps = direction_updates(
            bowl,
            method,
            maxiter=12,
            hessp=lambda x, p, bowl=bowl: bowl.hessian(x) @ p,
            preconditioner=matrix if preconditioned else None,
        )
        for v in steps:
            v.hessian, v.preconditioned = bowl.hessian(v.x_old), preconditioned
            change_variables(v, np.linalg.cholesky(matrix) if preconditioned else np.eye(6))
        assert_close(steps[0].d, -steps[0].g_old)
        for v, d in zip(steps, paper_formulas.directions(name, steps, values), strict=True):
            downhill = v.g @ d < 0
            assert_close(v.d_next, d if downhill else getattr(v, "fallback", -v.g))
            followed += downhill
    assert followed >= 40


def test_daniel_without_hessp_pays_one_gradient_for_each_direction():
    bowl = Bowl(ripple=0.3)
    exact = bowl.minimize("daniel", maxiter=6, hessp=lambda x, p: bowl.hessian(x) @ p)
    estimated = bowl.minimize("daniel", maxiter=6)
    assert_close(estimated.x, exact.x)
    assert (estimated.nfev, estimated.njev) == (exact.nfev, exact.njev + 5)


RESTARTS = {
    "periodic": lambda v: v.k % 6 == 0,
    "periodic,period=4": lambda v: v.k % 4 == 0,
    "powell": lambda v: abs(v.g @ v.g_old) > 0.2 * norm(v.g) ** 2,
    "powell,xi=0.6": lambda v: abs(v.g @ v.g_old) > 0.6 * norm(v.g) ** 2,
    "one-sided,zeta=0.1": lambda v: v.g @ v.g_old <= -0.1 * norm(v.g) * norm(v.g_old),
}


@pytest.mark.parametrize("rule", RESTARTS)
def test_restart(rule):
    # HZ's direction is always downhill, so only the rule restarts it.
    method = f"hz:line_search=weak-wolfe,sigma=0.5,restart={rule}"
    steps = [
        v for seed in range(4) for v in direction_updates(Bowl(seed, condition=100), method, 20)
    ]
    assert [v.restarted for v in steps] == [RESTARTS[rule](v) for v in steps]
    assert {v.restarted for v in steps} == {False, True}
    for v in steps:
        if v.restarted:
            assert_close(v.d_next, -v.g)

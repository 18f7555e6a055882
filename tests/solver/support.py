"""Objectives, lists of everything registered, and the steps of a run as vectors."""

import math
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count, pairwise
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

import cutest_cg
from cutest_cg.solver.driver import engine
from cutest_cg.solver.methods.spec import all_components, parse_method

METHODS = sorted(
    name for name, component in all_components("direction").items() if not component.from_user
)
SEARCHES = sorted(all_components("line_search"))
EVERY_METHOD_AND_SEARCH = METHODS + [f"hs+:line_search={search}" for search in SEARCHES]
# One of each kind: preconditioned, two-term, three-term, a vector rule, and a backtracking search.
_QUICK = {"adaptive", "cg_descent", "prp+", "mprp", "beale", "hs+:line_search=armijo"}


def mostly_slow(cases, quick=_QUICK):
    """The cases for `parametrize`, of which only the `quick` ones run under `-m "not slow"`."""
    return [case if case in quick else pytest.param(case, marks=pytest.mark.slow) for case in cases]


every_method = pytest.mark.parametrize("method", mostly_slow(METHODS))
every_method_and_search = pytest.mark.parametrize("method", mostly_slow(EVERY_METHOD_AND_SEARCH))

few_examples = settings(
    max_examples=8,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)


def search_of(method):
    return parse_method(method).choices["line_search"].component.name


def takes_short_steps(method):
    """Whether the steps are bounded by a formula, however far away the minimiser is."""
    return search_of(method) in ("constant", "sun-zhang", "grippo-lucidi")


def rosenbrock(x):
    return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))


def rosenbrock_gradient(x):
    g = np.zeros_like(x)
    g[:-1] = -400 * x[:-1] * (x[1:] - x[:-1] ** 2) - 2 * (1 - x[:-1])
    g[1:] += 200 * (x[1:] - x[:-1] ** 2)
    return g


def positive_definite(random, n, condition):
    basis = np.linalg.qr(random.normal(size=(n, n)))[0]
    return basis * np.geomspace(1, condition, n) @ basis.T


class Bowl:
    """x'Qx / 2 - b'x + quartic sum(x^4) / 4 + ripple sum(cos 3x), with random Q, b and x0."""

    def __init__(self, seed=0, n=6, condition=10.0, quartic=1.0, ripple=0.0):
        random = np.random.default_rng(seed)
        self.matrix = positive_definite(random, n, condition)
        self.b, self.x0 = random.normal(size=(2, n))
        self.quartic, self.ripple = quartic, ripple

    def f(self, x):
        bumps = self.quartic * x**4 / 4 + self.ripple * np.cos(3 * x)
        return x @ self.matrix @ x / 2 - self.b @ x + bumps.sum()

    def grad(self, x):
        return self.matrix @ x - self.b + self.quartic * x**3 - 3 * self.ripple * np.sin(3 * x)

    def hessian(self, x):
        return self.matrix + np.diag(3 * self.quartic * x**2 - 9 * self.ripple * np.cos(3 * x))

    def minimize(self, method, **options):
        return cutest_cg.minimize(self.f, self.x0, jac=self.grad, method=method, **options)


seeds = st.integers(0, 10**6)
bowls = st.builds(Bowl, seeds, st.integers(3, 8), st.floats(5, 200), ripple=st.floats(0, 1))
# At an interpolated point a theorem holds for the model's gradient, which a test cannot see.
searches = st.sampled_from(
    [f"{name},interpolate=false" if name == "interpolating-wolfe" else name for name in SEARCHES]
).map("line_search={}".format)
SLACK = 1e-6
"""What rounding may add to an inequality of a theorem."""


def steps_of(bowl, method, **options):
    """The steps of a run as vectors, in the papers' notation. `d_next` is None at the end."""
    points = [bowl.x0]
    history = bowl.minimize(method, callback=points.append, history=True, **options).history
    steps = []
    for k, (x_old, x) in enumerate(pairwise(points), start=1):
        alpha, g, g_old = history["alpha"][k], bowl.grad(x), bowl.grad(x_old)
        step = SimpleNamespace(k=k, x=x, x_old=x_old, f=bowl.f(x), f_old=bowl.f(x_old), alpha=alpha)
        step.g, step.g_old, step.y, step.s = g, g_old, g - g_old, x - x_old
        step.d, step.d_next, step.restarted = step.s / alpha, None, history["restarts"][k]
        if steps:
            steps[-1].d_next = step.d
        steps.append(step)
    return steps


def direction_updates(bowl, method, maxiter=8, gtol=1e-4, **options):
    """The steps that another one followed, while steps are long enough to show their direction."""
    updates = steps_of(bowl, method, maxiter=maxiter, gtol=gtol, **options)[:-1]
    assert updates
    return updates


@dataclass
class Spy:
    """A function that keeps its arguments."""

    function: object
    points: list = field(default_factory=list)

    def __call__(self, x):
        self.points.append(x.copy())
        return self.function(x)


def assert_same_run(first, second):
    assert (first.status, first.nit, first.fun) == (second.status, second.nit, second.fun)
    np.testing.assert_array_equal(first.x, second.x)
    np.testing.assert_array_equal(first.jac, second.jac)


@contextmanager
def python_for(steps=math.inf):
    """Runs take this many steps as Python, and the rest compiled."""
    decide, taken = engine._goes_compiled, count()

    def goes_compiled(program):
        return next(taken) >= steps and decide(program)

    with mock.patch.object(engine, "_goes_compiled", goes_compiled):
        yield

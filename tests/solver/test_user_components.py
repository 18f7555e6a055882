"""Users' vector rules, searches and state."""

import math
import warnings

import cloudpickle
import numpy as np
import pytest

import cutest_cg
from cutest_cg import Status
from cutest_cg.errors import UserError
from cutest_cg.registry import REGISTERED
from cutest_cg.solver.components import SLOTS
from cutest_cg.solver.methods.spec import parse_method
from tests.solver.support import Bowl, Spy, assert_same_run, python_for

BOWL = Bowl(n=40)
WEIGHT = 0.1
pytestmark = pytest.mark.usefixtures("_forget_user_components")


def in_python_and_compiled(method, **options):
    """The run, which must be compiled without a notice and be the same as in Python."""
    with python_for():
        plain = BOWL.minimize(method, **options)
    with warnings.catch_warnings(action="error"):
        compiled = BOWL.minimize(method, **options)
    assert not parse_method(method).components_in_python
    assert_same_run(plain, compiled)
    return compiled


def assert_close_runs(first, second):
    assert (first.nit, first.nfev) == (second.nit, second.nfev)
    assert first.x == pytest.approx(second.x, abs=1e-9)


def halving(line, alpha, rho=0.5):
    while not line.f(alpha) - line.f0 <= 1e-4 * alpha * line.slope0:
        alpha *= rho
    return alpha


def test_a_vector_rule_matches_the_builtin_one_also_under_a_preconditioner():
    @cutest_cg.vector_rule("mine")
    def mine(s, v, t=0.1):
        return -v.pg + (v.g @ (v.py - t * v.s)) / s.dy * v.d

    assert_close_runs(in_python_and_compiled("mine:t=0.5"), BOWL.minimize("dl:t=0.5"))
    scaled = {"preconditioner": np.linspace(1, 2, 40)}
    assert_close_runs(in_python_and_compiled("mine", **scaled), BOWL.minimize("dl", **scaled))


def test_the_vectors_are_those_of_the_step():
    seen = []
    cutest_cg.vector_rule("mine")(lambda s, v: seen.append([s, *map(np.array, (v.x, v.s))]) or -v.g)
    points = [BOWL.x0]
    with python_for():
        BOWL.minimize("mine", maxiter=4, callback=points.append)
    assert len(seen) == 3
    for s, x, step in seen:
        np.testing.assert_array_equal(x, points[s.k])
        assert step == pytest.approx(x - points[s.k - 1])


def test_a_search_matches_the_builtin_one():
    cutest_cg.search_rule("halving")(halving)
    ours = in_python_and_compiled("hz:line_search=halving,rho=0.3", gtol=1e-4)
    builtin = BOWL.minimize("hz:line_search=armijo,rho=0.3", gtol=1e-4)
    assert_same_run(ours, builtin)
    assert (ours.nfev, ours.njev) == (builtin.nfev, builtin.njev)


def test_a_parameter_can_bound_a_loop():
    @cutest_cg.search_rule("mine")
    def mine(line, alpha, trials=30):
        for j in range(trials):
            if line.f(alpha * 0.5**j) - line.f0 <= 1e-4 * alpha * 0.5**j * line.slope0:
                return alpha * 0.5**j
        return 0

    builtin = BOWL.minimize("hz:line_search=armijo", maxiter=9)
    assert_same_run(in_python_and_compiled("hz:line_search=mine", maxiter=9), builtin)
    assert BOWL.minimize("hz:line_search=mine,trials=1").status is Status.LINE_SEARCH_FAILED


def test_state_lasts_through_a_run_and_no_longer():
    class Earlier:
        calls: int = 0
        dy = 1.0
        d: np.ndarray
        y: np.ndarray

    @cutest_cg.vector_rule("mine", defaults="restart=powell", state=Earlier)
    def mine(s, v, old):
        d, y, dy = old.d, old.y, old.dy
        old.d, old.y, old.dy = v.d, v.y, s.dy
        old.calls += 1
        gamma = 0.0 if v.restarted or old.calls == 1 else (y @ v.y) / dy
        return -v.y + s.yy / s.dy * v.d + gamma * d

    assert_same_run(in_python_and_compiled("mine"), BOWL.minimize("nazareth"))
    with python_for(3):
        assert_same_run(BOWL.minimize("mine"), BOWL.minimize("nazareth"))


@pytest.mark.slow
def test_a_state_may_hold_a_short_vector_and_its_indices_are_checked():
    class Recent:
        f = np.full(3, -np.inf)

    @cutest_cg.search_rule("mine", state=Recent)
    def mine(line, alpha, recent, length=3):
        recent.f[line.k % int(length)] = line.f0
        while line.f(alpha) > recent.f.max() + 1e-4 * alpha * line.slope0:
            alpha /= 2
        return alpha

    f = in_python_and_compiled("sd:line_search=mine", maxiter=30, history=True).history["f"]
    assert np.diff(f).max() > 0
    assert all(f[k] < f[k - 3 : k].max() for k in range(3, len(f)))
    with pytest.raises(UserError, match=r"IndexError.*test_user_components.py, line"):
        BOWL.minimize("sd:line_search=mine,length=4")


def test_a_search_and_a_rule_keep_their_own_state_of_one_class():
    class Count:
        calls = 10

    def counted(s, own):
        own.calls += 1
        return s.gy / s.dy if own.calls == 10 + s.k else math.nan

    def search(line, alpha, own):
        own.calls += 2
        return halving(line, alpha) if own.calls == 12 + 2 * line.k else 0.0

    cutest_cg.beta_rule("mine", state=Count)(counted)
    cutest_cg.search_rule("mine", state=Count)(search)
    ours = in_python_and_compiled("mine:line_search=mine", maxiter=9)
    assert_same_run(ours, BOWL.minimize("hs:line_search=armijo", maxiter=9))


@pytest.mark.slow
def test_library_arithmetic_rounds_alike_in_python_and_compiled():
    def length(u):
        return np.linalg.norm(u) + np.sqrt(np.sum(u**2)) + u.dot(u) ** 0.5

    @cutest_cg.vector_rule("mine")
    def mine(s, v):
        extra = math.exp(-s.gg) * np.log(2 + s.dd) * 0.9**s.k * s.yy**0.3 * np.dot(v.g, v.s)
        return -v.g + (v.g @ v.y + 1e-3 * extra * length(v.y) / length(v.g)) / s.dy * v.d

    assert in_python_and_compiled("mine").success


def test_a_run_sees_the_present_value_of_a_global(monkeypatch):
    cutest_cg.beta_rule("mine")(lambda s: s.gy / s.dy - WEIGHT * s.alpha * s.dg / s.dy)
    assert_same_run(BOWL.minimize("mine"), BOWL.minimize("dl:t=0.1"))
    monkeypatch.setitem(globals(), "WEIGHT", 2.0)
    assert_same_run(BOWL.minimize("mine"), BOWL.minimize("dl:t=2"))


def test_components_that_numba_cannot_compile_run_within_the_compiled_loop():
    cutest_cg.vector_rule("mine")(lambda s, v: list(-v.g + s.gy / s.dy * v.d))
    cutest_cg.search_rule("mine")(lambda line, alpha: eval("halving")(line, alpha))
    method = "mine:line_search=mine"
    with pytest.warns(UserWarning, match="cannot be compiled"):
        ours = BOWL.minimize(method, maxiter=9)
    assert parse_method(method).components_in_python == ["mine", "mine"]
    assert_close_runs(ours, BOWL.minimize("hs:line_search=armijo", maxiter=9))
    assert BOWL.minimize(method, maxfev=5).status is Status.MAXFEV
    with pytest.raises(ZeroDivisionError):
        cutest_cg.minimize(lambda x: 1 // int(x[0] == 1), [1], jac=lambda x: x, method=method)


@pytest.mark.parametrize("step", [0.0, -1.0, math.nan, math.inf])
def test_a_search_that_finds_nothing_fails_the_run(step):
    cutest_cg.search_rule("mine")(lambda line, alpha: step)
    with python_for():
        assert BOWL.minimize("hs:line_search=mine").status is Status.LINE_SEARCH_FAILED


def test_an_endless_search_is_stopped_and_a_point_is_counted_once():
    @cutest_cg.search_rule("mine")
    def mine(line, alpha):
        while line.f(alpha) > -math.inf:
            pass

    f = Spy(BOWL.f)
    with python_for():
        result = cutest_cg.minimize(f, BOWL.x0, jac=BOWL.grad, method="hs:line_search=mine")
    assert (result.status, result.nfev, len(f.points)) == (Status.LINE_SEARCH_FAILED, 2, 2)


def writes_to_g(s, v):
    v.g[0] = 0.0
    return -v.g


def writes_to_the_line(line, alpha):
    line.f0 = 0.0
    return alpha


@pytest.mark.filterwarnings("ignore:.*cannot be compiled")
@pytest.mark.parametrize(
    ("kind", "function", "complaint"),
    [
        ("vector_rule", writes_to_g, "read-only.*test_user_components.py, line"),
        ("vector_rule", lambda s, v: s.gg, "must return a vector of length 40"),
        ("vector_rule", lambda s, v: -v.g[1:], "must return a vector of"),
        ("vector_rule", lambda s, v: -v.grad, "Unknown field of the vectors 'grad'"),
        ("vector_rule", lambda s: 0.0, "then its vectors"),
        ("search_rule", writes_to_the_line, "f0.*test_user_components.py, line"),
        ("search_rule", lambda line, alpha: line.phi(alpha), "Unknown field of the line 'phi'"),
        ("search_rule", lambda line, alpha: None, "must return a number"),
    ],
)
def test_a_mistake_is_named(kind, function, complaint):
    def use():
        getattr(cutest_cg, kind)("mine")(function)
        BOWL.minimize("mine" if kind == "vector_rule" else "hs:line_search=mine")

    with pytest.raises(UserError, match=complaint):
        use()


@pytest.mark.parametrize("state", [{"a": 1}, type("S", (), {"old": []}), type("S", (), {"_a": 1})])
def test_a_state_that_cannot_be_kept_is_refused(state):
    with pytest.raises(UserError, match="state"):
        cutest_cg.beta_rule("mine", state=state)(lambda s, own: 0.0)


def test_a_users_name_wins_over_a_later_built_in_one():
    with python_for():
        cutest_cg.beta_rule("dai-kou")(lambda s: 0.0)
        cutest_cg.search_rule("nonmonotone")(halving)
        ours = BOWL.minimize("dai-kou:line_search=nonmonotone", maxiter=9)
        assert_same_run(ours, BOWL.minimize("sd:line_search=armijo", maxiter=9))
    with pytest.raises(UserError, match="built-in search"):
        cutest_cg.search_rule("armijo")


def test_a_rules_parameter_may_have_the_name_of_a_later_option():
    cutest_cg.beta_rule("mine")(
        lambda s, accelerate=0.0, label=0.0: accelerate * label * s.gy / s.dy
    )
    with python_for():
        assert_same_run(BOWL.minimize("mine:accelerate=2,label=0.5"), BOWL.minimize("hs"))


def test_a_component_can_be_sent_to_another_process():
    cutest_cg.vector_rule("mine")(lambda s, v: -v.g + (v.g @ v.y) / s.dy * v.d)
    with python_for():
        before = BOWL.minimize("mine")
        pickled = cloudpickle.dumps(REGISTERED["direction"]["mine"].register_again)
        del SLOTS["direction"].users["mine"]
        cloudpickle.loads(pickled)()
        assert_same_run(BOWL.minimize("mine"), before)

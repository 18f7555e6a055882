"""A user's formula as a method."""

import inspect
import math
import re
import warnings
from fractions import Fraction

import numba
import numpy as np
import pytest

import cutest_cg
from cutest_cg.errors import UserError, describe_exception
from cutest_cg.plugins import loading as plugins
from cutest_cg.registry import load_entry_points
from cutest_cg.solver.methods.spec import method_names, parse_method
from tests.solver.support import SEARCHES, Bowl, assert_same_run, direction_updates

BOWL = Bowl()
NOTICE = r"test_user_scalar_rules.py, line \d+\) cannot be compiled, so it runs in Python"
pytestmark = pytest.mark.usefixtures("_forget_user_components")


def test_a_rule_is_compiled_and_runs_with_every_search():
    @cutest_cg.beta_rule("mine")
    def mine(s):
        return max(0, s.gy / s.gg_old)

    assert inspect.isfunction(mine)
    assert "mine" in method_names()
    assert not parse_method("mine").components_in_python
    for search in SEARCHES:
        expected = BOWL.minimize(f"prp+:line_search={search}")
        assert_same_run(BOWL.minimize(f"mine:line_search={search}"), expected)


def test_parameters_with_ranges_and_defaults():
    @cutest_cg.beta_rule("mine", ranges={"t": "[0, 5]"}, defaults="line_search=weak-wolfe")
    def mine(s, t=0.3, *, plus=False):
        hs = s.gy / s.dy
        return (max(hs, 0.0) if plus else hs) - t * s.alpha * s.dg / s.dy

    assert not parse_method("mine").components_in_python
    for ours, builtin in [("mine", "dl:t=0.3"), ("mine:t=2,plus=true", "dl+:t=2")]:
        assert_same_run(BOWL.minimize(ours), BOWL.minimize(f"{builtin},line_search=weak-wolfe"))
    with pytest.raises(UserError, match=r"t must be a number in \[0, 5\]"):
        BOWL.minimize("mine:t=6")


def test_a_three_term_rule():
    @cutest_cg.three_term_rule("mine", defaults="line_search=approximate-wolfe,restart=periodic")
    def mine(s):
        return -1, s.gy / s.gg_old, -s.dg / s.gg_old

    assert not parse_method("mine").components_in_python
    assert_same_run(BOWL.minimize("mine"), BOWL.minimize("mprp"))


def test_a_rule_may_call_helpers_math_and_numpy():
    def hs(s):
        return s.gy / s.dy

    @cutest_cg.beta_rule("mine")
    @numba.njit
    def mine(s):
        return np.maximum(hs(s), math.sin(0.0))

    assert not parse_method("mine").components_in_python
    assert_same_run(BOWL.minimize("mine"), BOWL.minimize("hs+"))


def test_the_struct_that_a_rule_in_python_sees():
    records = []

    @cutest_cg.beta_rule("mine")
    def mine(s):
        records.append(s)
        return s.gy / s.dy

    with pytest.warns(UserWarning, match=NOTICE):
        parse_method("mine").compile()
    records.clear()
    for v, s in zip(direction_updates(BOWL, "mine:sigma=0.4"), records, strict=True):
        products = {"gg": v.g @ v.g, "gg_old": v.g_old @ v.g_old, "gy": v.g @ v.y, "yy": v.y @ v.y}
        products |= {"dy": v.d @ v.y, "dg": v.d @ v.g, "dg_old": v.d @ v.g_old, "dd": v.d @ v.d}
        rest = {"alpha": v.alpha, "f": v.f, "f_old": v.f_old, "sigma": 0.4, "k": v.k, "n": 6}
        assert {name: getattr(s, name) for name in products | rest} == pytest.approx(
            products | rest
        )


def test_a_rule_that_numba_cannot_compile_gives_the_same_run_after_one_notice():
    @cutest_cg.three_term_rule("mine")
    def mine(s, t=1.0):
        return [-Fraction(1), t * s.gy / s.dy, 0]

    with pytest.warns(UserWarning, match=NOTICE):
        assert_same_run(BOWL.minimize("mine"), BOWL.minimize("hs"))
    with warnings.catch_warnings(action="error"):
        assert_same_run(BOWL.minimize("mine:t=0"), BOWL.minimize("sd"))
    scaled = {"preconditioner": np.arange(1, 7)}
    assert_same_run(BOWL.minimize("mine", **scaled), BOWL.minimize("hs", **scaled))


@pytest.mark.filterwarnings("ignore:.*cannot be compiled")
@pytest.mark.parametrize(
    "rule",
    [
        lambda s: s.gg / (s.dy - s.dy),
        lambda s: 1e300 / s.dg,
        lambda s: Fraction(1) * s.gg / (s.dy - s.dy),
        lambda s: Fraction(1) * math.sqrt(-s.gg),
    ],
)
def test_a_rule_that_breaks_down_restarts(rule):
    cutest_cg.beta_rule("mine")(rule)
    assert_same_run(BOWL.minimize("mine"), BOWL.minimize("sd"))


MISTAKES = {
    "return s.gz / s.dy": ("Unknown field .* 'gz'", 5),
    "return s.gy if s.k < 5 else s.g_old": ("Nearest: .*g_old", 5),
    "return 0.0 if s.k < 5 else sqrt(s.gg)": ("'sqrt' is not defined", 5),
    "return s.gy / 'dy'": ("TypeError", 5),
    "return s.gy, s.dy": ("must return a number", "[345]"),
    "s.gy / s.dy": ("must return a number", "[345]"),
    "if s.k < 3: return 0.0": ("must return a number", "[345]"),
    "assert s.k < 3, 'too late'; return 0.0": ("too late", 5),
    "return s.gy /": ("SyntaxError", 5),
}


@pytest.mark.filterwarnings("ignore:.*cannot be compiled")
@pytest.mark.parametrize("body", MISTAKES)
def test_a_mistake_is_reported_with_its_file_and_line(tmp_path, body):
    file = tmp_path / "my_rule.py"
    file.write_text(f"import cutest_cg\n\n@cutest_cg.beta_rule('mine')\ndef mine(s):\n    {body}\n")
    complaint, line = MISTAKES[body]
    with pytest.raises(UserError, match=complaint) as raised:
        plugins.load_plugin(file) or BOWL.minimize("mine")
    assert re.search(rf"my_rule.py, line {line}", describe_exception(raised.value))


def test_a_rule_cannot_disturb_the_run_through_its_struct():
    @cutest_cg.beta_rule("mine")
    def mine(s):
        s.gy = max(s.gy, 0.0)
        s.alpha = s.gg = 0.0
        return s.gy / s.dy

    with pytest.warns(UserWarning, match=NOTICE):
        assert_same_run(BOWL.minimize("mine"), BOWL.minimize("hs+"))


def test_a_rule_can_be_redefined():
    cutest_cg.beta_rule("mine")(lambda s: 0.0)
    assert_same_run(BOWL.minimize("mine"), BOWL.minimize("sd"))
    cutest_cg.beta_rule("mine")(lambda s: s.gy / s.dy)
    assert_same_run(BOWL.minimize("mine"), BOWL.minimize("hs"))
    with pytest.raises(UserError, match="Nearest: armijo"):
        cutest_cg.beta_rule("mine", defaults="line_search=armjo")(lambda s: 0.0)
    assert_same_run(BOWL.minimize("mine"), BOWL.minimize("hs"))


@pytest.mark.parametrize(
    ("name", "options", "rule", "complaint"),
    [
        (lambda s: 0.0, {}, None, "takes the method's name"),
        ("hs", {}, lambda s: 0.0, "built-in"),
        ("all", {}, lambda s: 0.0, "cannot name"),
        ("a:b", {}, lambda s: 0.0, "cannot name"),
        ("mine", {}, max, "plain function"),
        ("mine", {}, lambda: 0.0, "first argument"),
        ("mine", {}, lambda s, t: t, "needs a number as default"),
        ("mine", {}, lambda s, restart=1: 0.0, "cannot call a parameter"),
        ("mine", {"ranges": {"u": "(0, 1)"}}, lambda s, t=1: t, "Unknown parameter"),
        ("mine", {"ranges": {"t": "(0, 1)"}}, lambda s, t=1: t, "default of t"),
        ("mine", {"ranges": {"t": "0 to 1"}}, lambda s, t=1: t, "must read like"),
        ("mine", {"ranges": {"t": (0, 1)}}, lambda s, t=1: t, "must read like"),
    ],
)
def test_a_bad_definition_is_refused(name, options, rule, complaint):
    with pytest.raises(UserError, match=complaint):
        cutest_cg.beta_rule(name, **options)(rule)
    assert "mine" not in method_names()


def test_an_installed_package_offers_a_rule(tmp_path, monkeypatch):
    (tmp_path / "offered_rules.py").write_text(
        "import cutest_cg\ncutest_cg.beta_rule('offered')(lambda s: s.gy / s.dy)\n"
    )
    metadata = tmp_path / "offered_rules-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: offered-rules\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text("[cutest_cg.plugins]\nrules = offered_rules\n")
    monkeypatch.syspath_prepend(tmp_path)
    load_entry_points.cache_clear()
    assert_same_run(BOWL.minimize("offered"), BOWL.minimize("hs"))


@pytest.mark.filterwarnings("ignore:.*cannot be compiled")
def test_range_takes_a_whole_float_in_a_rule_that_stays_in_python():
    @cutest_cg.beta_rule("mine")
    def mine(s, rounds=2.0):
        return [s.gy / s.dy for _ in range(rounds) if np.tanh(1.0)][-1]

    assert_same_run(BOWL.minimize("mine"), BOWL.minimize("hs"))

"""A user's function has one meaning, in Python and compiled."""

import functools
import math
import os
import runpy
import types
import warnings

import numpy as np
import pytest

import cutest_cg
from cutest_cg.errors import UserError
from cutest_cg.plugins.rules import arithmetic
from cutest_cg.solver.methods.spec import parse_method
from tests.solver.generated_rules import generate
from tests.solver.support import Bowl, assert_same_run, python_for

BOWL = Bowl(n=19)
SPECS = {"search": "hs:line_search=mine", "restart": "hs:restart=mine"}
pytestmark = pytest.mark.usefixtures("_forget_user_components")


def outcome(method, steps_in_python):
    """All that a run shows, in a form that compares bit for bit."""
    try:
        with python_for(steps_in_python):
            result = BOWL.minimize(method, maxiter=12)
    except UserError as error:
        return str(error)
    counts = result.status, result.nit, result.nfev, result.njev, result.restarts, result.fallbacks
    return counts, result.x.tobytes(), repr(result.descent), repr(result.counters)


def load(folder, text, kind="beta", **options):
    file = folder / "my_rule.py"
    file.write_text(text)
    names = runpy.run_path(str(file))
    getattr(cutest_cg, f"{kind}_rule")("mine", state=names.get("Kept"), **options)(names["rule"])
    return SPECS.get(kind, "mine")


def load_body(folder, body):
    lines = "".join(f"    {line}\n" for line in body.split("|"))
    return load(folder, f"import math, numpy as np\ndef rule(s, v):\n{lines}", "vector")


def is_compiled(method="mine"):
    with warnings.catch_warnings(action="error"):
        return not parse_method(method).components_in_python


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(*map(int, os.environ.get("RULE_SEEDS", "10").split())))
def test_a_generated_rule_gives_the_same_bits(tmp_path, seed):
    kind, text = generate(seed)
    method = load(tmp_path, text, kind, counters=["count", "total"])
    in_python = outcome(method, math.inf)
    assert is_compiled(method), text
    assert outcome(method, 0) == outcome(method, 3) == in_python, text


SPECIAL = [0.0, -0.0, 1.0, -1.0, 0.1, -0.5, 2.0, -7.0, 5000.0, 5001.0, -1074.0, 1e308, 5e-324]
SPECIAL += [math.inf, -math.inf, math.nan]


@pytest.mark.parametrize(
    ("name", "reference"),
    [("power", np.float_power), ("modulo", np.mod), ("floor_divide", np.floor_divide)],
)
@np.errstate(all="ignore")
def test_arithmetic_agrees_with_numpy(name, reference):
    for a in np.array(SPECIAL):
        for b in np.array(SPECIAL):
            ours = arithmetic.IMPLEMENTATIONS[name](a, b)
            assert ours == pytest.approx(reference(a, b), rel=1e-12, abs=0, nan_ok=True), (a, b)


@pytest.mark.filterwarnings("ignore:.*cannot be compiled")
@pytest.mark.parametrize(
    "formula",
    [
        "min(s.gg, math.sqrt(s.gy * s.gg)) / s.gg_old",
        "min(1, math.exp(800 * (s.k % 2))) * s.gy / s.dy",
        "max(0.1, math.nan) + (-0.5) ** 5000 + -7 // 2 % 3 / 10",
        "sum([s.gy, -s.dg]) / np.clip(s.dy, 0.1, 10) / (1 + max(abs(v.g)))",
    ],
)
@pytest.mark.slow
def test_a_compiled_rule_means_what_python_makes_of_its_text(tmp_path, formula):
    body = f"return -v.g + ({formula}) * v.d"
    as_written = outcome(load_body(tmp_path, f"str(s)|{body}"), 0)
    assert parse_method("mine").components_in_python
    load_body(tmp_path, body)
    assert is_compiled()
    assert outcome("mine", 0) == outcome("mine", math.inf) == as_written


NOTICES = {
    "try:|  b = math.sqrt(s.gy)|except ValueError:|  b = 0|return b * v.d - v.g": (3, "with `if`"),
    "b = 0.1|return np.random.rand() * b * v.d - v.g": (4, "`np.random.rand`.*beforehand"),
    "if s.k > 0:|  b = 0.1|return b * v.d - v.g": (5, "`b` may have no value"),
    "b = np.median(v.g)|return -v.g": (3, "`np.median` is not compiled. Write it with"),
    "return [-x for x in v.g]": (3, "`for` loop"),
    "b = 1|b = v.g|return -b": (4, "`b` must be a number"),
    "return -v.g[:]": (3, "whole vectors"),
    "b = (s.gy > 0) + (s.dy > 0)|return -v.g": (3, r"int\(...\)"),
    "np.LAST = 1 if s.k < 0 else 0|del np.LAST|return -v.g": (3, "`state`"),
}


@pytest.mark.parametrize("body", NOTICES)
def test_anything_else_stays_in_python_after_one_notice(tmp_path, body):
    load_body(tmp_path, body)
    outcomes = []
    with warnings.catch_warnings(record=True, action="always") as notices:
        for steps in (math.inf, 3, 0):
            np.random.seed(1)  # noqa: NPY002
            outcomes.append(outcome("mine", steps))
    assert outcomes[0][0][1] == 12
    assert outcomes == outcomes[:1] * 3
    (notice,) = notices
    with pytest.warns(match=r"my_rule.py, line {}\).*{}".format(*NOTICES[body])):
        warnings.warn(notice.message, stacklevel=1)


ERRORS = {
    "if s.k < 3:|  b = 0.1|return b * v.d - v.g": ("UnboundLocalError", 5),
    "b = v.g[10 * s.k]|return -v.g": ("IndexError", 3),
    "b = 1|assert s.k < 3, 'too late'|return -v.g": ("AssertionError: too late", 4),
    "if s.k > 3:|  raise ValueError('no')|return -v.g": ("ValueError: no", 4),
    "d = v.g|d *= -1|return d": ("read-only", 4),
    "for i in range(s.k / 2):|  pass|return -v.g": ("whole numbers", 3),
}


@pytest.mark.filterwarnings("ignore:.*cannot be compiled")
@pytest.mark.parametrize("body", ERRORS)
@pytest.mark.slow
def test_an_error_keeps_its_file_and_line(tmp_path, body):
    load_body(tmp_path, body)
    message, (error, line) = outcome("mine", 0), ERRORS[body]
    assert message == outcome("mine", math.inf)
    assert error in message
    assert message.endswith(f"my_rule.py, line {line})")


@pytest.mark.slow
@pytest.mark.parametrize("steps", [0, math.inf])
def test_a_run_sees_the_present_value_wherever_it_lies(tmp_path, steps):
    settings, table = types.ModuleType("settings"), {"t": [1.0]}
    (tmp_path / "settings.py").write_text("T = U = 1.0\ndef u():\n    return U\n")
    exec(
        compile((tmp_path / "settings.py").read_text(), tmp_path / "settings.py", "exec"),
        vars(settings),
    )
    options, array = types.SimpleNamespace(t=1.0), np.ones(1)

    @cutest_cg.beta_rule("mine")
    def mine(s):
        t = settings.T * settings.u() * table["t"][0] * options.t * array[0]
        return s.gy / s.dy - t * s.alpha * s.dg / s.dy

    places = [(vars(settings), "T"), (vars(settings), "U"), (table["t"], 0), (vars(options), "t")]
    for i, (owner, key) in enumerate([*places, (array, 0)], 1):
        owner[key] = 2.0
        with python_for(steps):
            assert_same_run(BOWL.minimize("mine"), BOWL.minimize(f"dl:t={2**i}"))
    assert is_compiled()
    component = parse_method("mine").direction
    assert component.code is component.code


def test_a_function_that_writes_to_an_outer_array_stays_in_python():
    seen = np.zeros(5)

    @cutest_cg.beta_rule("mine")
    def mine(s):
        alias = seen
        alias[s.k] = s.k
        return 0.0

    with pytest.warns(UserWarning, match="`seen` is an outer array"):
        parse_method("mine").compile()
    BOWL.minimize("mine", maxiter=5)
    assert seen.tolist() == [0, 1, 2, 3, 4]


def test_a_decorated_rule_runs_with_whole_parameters():
    def positive(rule):
        @functools.wraps(rule)
        def wrapper(*arguments, **keywords):
            return max(0.0, rule(*arguments, **keywords))

        return wrapper

    @cutest_cg.beta_rule("mine")
    @positive
    def mine(s, halves=1):
        return sum(s.gy / s.dy / 2 for _ in range(halves))

    with pytest.warns(UserWarning, match="in place of a decorator"), python_for(0):
        assert_same_run(BOWL.minimize("mine:halves=2"), BOWL.minimize("hs+"))


@pytest.mark.parametrize("text", ["", "def rule(s):\n    return 2 * s.gy / s.dy\n"])
def test_a_function_whose_source_is_gone_or_edited_runs_as_it_was_loaded(tmp_path, text):
    file = tmp_path / "edited.py"
    file.write_text("def rule(s):\n    return 1 * s.gy / s.dy\n")
    rule = runpy.run_path(str(file))["rule"]
    file.write_text(text)
    cutest_cg.beta_rule("mine")(rule)
    with pytest.warns(UserWarning, match="source is missing"), python_for(0):
        assert_same_run(BOWL.minimize("mine"), BOWL.minimize("hs"))

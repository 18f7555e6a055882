"""Methods published since the survey can be written as plugins."""

import runpy
import warnings

import numpy as np
import pytest

import cutest_cg
from cutest_cg.registry import REGISTERED
from cutest_cg.solver.methods.spec import parse_method
from tests.processes import ROOT
from tests.solver.support import (
    Bowl,
    mostly_slow,
    python_for,
    rosenbrock,
    rosenbrock_gradient,
    steps_of,
)

LOOSE = "line_search=weak-wolfe,sigma=0.6"
BUILTIN_METHODS = {
    "my-wyl": "wyl",
    "my-rmil": "rmil",
    "my-birgin-martinez": "birgin-martinez",
    "my-threecg": "threecg",
    "my-scalcg": "scalcg",
    f"my-dai-kou:{LOOSE}": f"dai-kou:{LOOSE}",
    f"my-kou-dai:{LOOSE}": f"kou-dai:{LOOSE}",
    f"my-descent-dl:p=2,q=0,{LOOSE}": f"hz:{LOOSE}",
    f"my-narushima:{LOOSE}": f"mprp:restart=none,{LOOSE}",
    "hz:line_search=my-armijo,delta2=0": "hz:line_search=armijo,delta=1e-3",
}
BUILTIN_SEARCHES = {
    "my-improved-wolfe": "improved-wolfe",
    "my-nonmonotone": "nonmonotone",
    "my-ywl": "modified-weak-wolfe",
}
STATED = [
    "my-wyl",
    "my-rmil",
    "my-rmil:plus=true",
    "my-optimal-dl",
    "my-descent-dl",
    "my-narushima",
    "my-narushima:along_y=false",
    "my-birgin-martinez",
    "my-dai-kou",
    "my-kou-dai",
    "my-threecg",
    "my-scalcg",
    "my-multi-step",
    "my-mfr",
    "my-smcg",
    "my-ncg",
    "hs+:line_search=my-nonmonotone",
    "prp:line_search=my-ywl",
]


@pytest.fixture(autouse=True)
def _plugin(_forget_user_components):
    runpy.run_path(str(ROOT / "tests/solver/later_methods.py"))


def test_every_component_of_the_plugin_is_used():
    used = {
        choice.component for method in STATED for choice in parse_method(method).choices.values()
    }
    assert {
        component
        for slot in ("direction", "line_search")
        for component in REGISTERED[slot].values()
        if component.name.startswith("my-")
    } <= used


@pytest.mark.parametrize("method", mostly_slow(STATED, {"my-wyl", "my-scalcg", "my-smcg"}))
def test_it_converges(method):
    with python_for():
        result = cutest_cg.minimize(rosenbrock, [-1.2, 1], jac=rosenbrock_gradient, method=method)
        assert Bowl(condition=100).minimize(method, gtol=1e-5).success
    assert result.success
    assert result.x == pytest.approx([1, 1], abs=1e-4)


@pytest.mark.parametrize("method", mostly_slow(BUILTIN_METHODS, {"my-wyl", "my-scalcg"}))
def test_it_takes_the_steps_of_the_builtin_method(method):
    for seed in range(3):
        bowl = Bowl(seed, condition=100, ripple=0.3)
        with python_for():
            ours, builtin = (
                steps_of(bowl, m, maxiter=12) for m in (method, BUILTIN_METHODS[method])
            )
        np.testing.assert_allclose([v.x for v in ours], [v.x for v in builtin], atol=1e-6)


@pytest.mark.parametrize("search", BUILTIN_SEARCHES)
def test_a_search_accepts_the_trials_that_the_builtin_one_accepts(search):
    """The two go on differently after a refusal, so they are compared up to the first one."""
    lengths = set()
    for condition in np.geomspace(1.1, 4, 20):
        bowl = Bowl(condition=condition, quartic=0.05)
        bowl.x0 = bowl.x0 / 3
        with python_for():
            runs = [
                steps_of(bowl, f"sd:line_search={name},first_step=one,sigma=0.5", maxiter=6)
                for name in (search, BUILTIN_SEARCHES[search])
            ]
        ours, builtin = (next((v.k for v in steps if v.alpha != 1), None) for steps in runs)
        assert ours == builtin
        lengths.add(ours)
    assert len(lengths) > 1


@pytest.mark.parametrize("method", STATED)
@pytest.mark.slow
def test_it_is_within_the_compiled_subset(method):
    components = [choice.component for choice in parse_method(method).choices.values()]
    assert [each.code.refusal for each in components if each.from_user] in ([None], [None, None])


@pytest.mark.slow
@pytest.mark.parametrize("method", ["my-scalcg", "my-smcg"])
def test_it_is_compiled_without_a_notice(method):
    with warnings.catch_warnings(action="error"):
        assert not parse_method(method).components_in_python
        assert Bowl().minimize(method).success

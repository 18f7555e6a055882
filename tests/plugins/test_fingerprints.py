"""A notebook's function is known by all that it can reach, and by nothing else."""

import sys

import cloudpickle
import pytest

from cutest_cg.plugins import loading as plugins

CELLS = [
    "def f(x): return x + VALUE",
    "T = VALUE\ndef f(x): return T * x",
    "T = VALUE\ndef f(x): return [T * v for v in x]",
    "def f(x, t=VALUE): return t",
    "def f(x, *, t=VALUE): return t",
    "def make(t): return lambda x: t\nf = make(VALUE)",
    "def g(x): return f(x) + VALUE\ndef f(x): return g(x)",
    "def f(x): return f.t\nf.t = VALUE",
    "import functools\nf = functools.partial(max, VALUE)",
    "import functools\n@functools.cache\ndef g(): return VALUE\ndef f(x): return g()",
    "import functools\ndef g(x): return x\n@functools.wraps(g)\ndef f(x): return VALUE * g(x)",
    "import numba\n@numba.njit\ndef g(): return VALUE\ndef f(x): return g()",
    "import types\nC = types.SimpleNamespace(t=VALUE)\ndef f(x): return C.t",
    "class C:\n t = VALUE\ndef f(x): return C.t",
    "class C:\n @staticmethod\n def g(): return VALUE\ndef f(x): return C.g()",
    "class B:\n @property\n def t(self): return VALUE\nclass C(B): pass\nc = C()\nf = lambda: c.t",
    "class C:\n def __init__(self, t): self.t = t\n def f(self): return self.t\nf = C(VALUE).f",
    "import dataclasses\n@dataclasses.dataclass\nclass C:\n t: int\nc = C(VALUE)\nf = lambda: c.t",
    "S = {'a', 'b', VALUE}\ndef f(x): return x in S",
    "D = {'a': [1, (2, VALUE)]}\ndef f(x): return D",
    "import numpy\nA = numpy.zeros(5000)\nA[2500] = VALUE\ndef f(x): return A @ x",
    "import numpy\nA = numpy.zeros(6).reshape(VALUE, -1)\ndef f(x): return A @ x",
    "import numpy\nT = numpy.float64(VALUE)\ndef f(x): return T",
    "import numpy\nR = numpy.random.default_rng(VALUE)\ndef f(x): return R.random()",
    "import numpy\ng = [numpy.sin, numpy.cos][VALUE - 1]\ndef f(x): return g(x)",
    "import scipy.sparse\nA = VALUE * scipy.sparse.eye(3).tocsr()\ndef f(x): return A @ x",
    "from cutest_cg import load_problem\nP = load_problem('TRIDIA', 9 * VALUE, 'builtin')\nf = P.f",
]


def fingerprint(cell, value, before=""):
    scope = {"__name__": "__main__"}
    exec(compile(before + cell.replace("VALUE", str(value)), f"<{before!r}>", "exec"), scope)
    return plugins.registration_fingerprint(scope["f"])


@pytest.mark.parametrize("cell", CELLS, ids=range(len(CELLS)))
def test_an_edit_changes_it_and_a_new_session_does_not(cell):
    assert fingerprint(cell, 1) != fingerprint(cell, 2)
    assert fingerprint(cell, 1) == fingerprint(cell, 1, before="unrelated = 3\n\n")


def test_what_cannot_be_pickled_or_is_deep_is_no_obstacle():
    cell = (
        "import threading\nL = [threading.Lock(), VALUE]\nfor _ in range(5000): L = [L]\n"
        "def f(x): return L"
    )
    assert fingerprint(cell, 1) != fingerprint(cell, 2)


@pytest.mark.parametrize(
    "cell", ["import own_helper\nf = lambda: own_helper.T", "def f():\n import own_helper"]
)
def test_a_users_own_module_counts(cell, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    found = set()
    for text in ("T = 1", "T = 22"):
        (tmp_path / "own_helper.py").write_text(text)
        found.add(fingerprint(cell, 0))
        sys.modules.pop("own_helper", None)
    assert len(found) == 2


def test_a_built_in_problem_can_be_pickled():
    from cutest_cg import load_problem

    problem = load_problem("TRIDIA", 7, "builtin")
    assert cloudpickle.loads(cloudpickle.dumps(problem.f))(problem.x0) == problem.f(problem.x0)

"""How soon `minimize` returns: freshly installed, and when it is called again."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import scipy.optimize
from scipy.optimize import rosen, rosen_der

from benchmarks.figures import Figure, best_in_turns
from cutest_cg import minimize
from cutest_cg.paths import CACHE_VARIABLE

ROOT = Path(__file__).parents[1]
_CALLS = 200
_SCRIPT = """
from scipy.optimize import rosen, rosen_der
from {} import minimize
assert minimize(rosen, [0.0] * 10, jac=rosen_der, method="{}").success
"""


def python(*arguments: str, cache: str, tree: Path = ROOT) -> None:
    """Run Python on the package that lies in `tree`."""
    environment = os.environ | {CACHE_VARIABLE: cache, "PYTHONPATH": str(tree)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [sys.executable, *arguments]
    subprocess.run(command, cwd=tree, env=environment, check=True, capture_output=True)


def _first_process(module: str, method: str) -> None:
    with tempfile.TemporaryDirectory() as cache:
        python("-c", _SCRIPT.format(module, method), cache=cache)


def _set_up() -> Figure:
    """A run that converges at x0 is all set-up."""
    x0 = np.zeros(2)

    def repeated(solver: Callable[..., object], method: str) -> None:
        for _ in range(_CALLS):
            solver(lambda _: 0.0, x0, jac=lambda _: x0, method=method, tol=1e-6)

    ours, theirs = best_in_turns(
        partial(repeated, minimize, "adaptive"), partial(repeated, scipy.optimize.minimize, "CG")
    )
    detail = f"{1e6 * ours / _CALLS:.0f} / {1e6 * theirs / _CALLS:.0f} us"
    return Figure("the set-up of a call, over SciPy's CG", ours / theirs, 1, detail=detail)


def measure() -> Iterator[Figure]:
    ours, theirs = best_in_turns(
        partial(_first_process, "cutest_cg", "adaptive"),
        partial(_first_process, "scipy.optimize", "L-BFGS-B"),
        rounds=7,
    )
    detail = f"{ours:.2f} / {theirs:.2f} s"
    yield Figure("a process with an empty cache, over L-BFGS-B", ours / theirs, 1.5, detail=detail)
    ours, theirs = best_in_turns(
        lambda: minimize(rosen, [-1.2, 1], jac=rosen_der),
        lambda: scipy.optimize.minimize(rosen, [-1.2, 1], jac=rosen_der, method="CG", tol=1e-6),
        rounds=50,
    )
    detail = f"{1e3 * ours:.2f} / {1e3 * theirs:.2f} ms"
    yield Figure("a further call, compiled, over SciPy's CG", ours / theirs, 1, detail=detail)
    yield _set_up()

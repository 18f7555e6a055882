"""A program that was written against b59f990, and passes there. It must never be edited."""

import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import scipy.optimize
from scipy.optimize import rosen, rosen_der, rosen_hess_prod

import cutest_cg


@cutest_cg.beta_rule("threecg", ranges={"t": "[0, inf)"}, defaults="line_search=weak-wolfe")
def with_a_name_that_later_became_built_in(s, t=0.1, accelerate=False, slack=1.0):
    return slack * max(0.0, (s.gy - t * s.alpha * s.dg) / s.dy) * math.sqrt(s.dd**2) / s.dd


@cutest_cg.three_term_rule("tths")
def tths(s):
    return -1, s.gy / s.dy, -s.dg / s.dy


def command(*arguments):
    subprocess.run([sys.executable, "-m", "cutest_cg", *arguments], check=True)


for method in ("adaptive:memory=6,smooth=false,cubic=false", "threecg:accelerate=true", "tths"):
    result = cutest_cg.minimize(rosen, [-1.2, 1], (), method, rosen_der, history=True)
    assert result.status is cutest_cg.Status.CONVERGED
    assert set(result.history) == {"f", "gnorm", "alpha", "beta", "restarts"}
    assert np.allclose(result.x, 1, atol=1e-4)

daniel = cutest_cg.scipy_method("daniel")
options = {"norm": 2, "preconditioner": cutest_cg.penalty_preconditioner([[1.0, -0.5]], 10.0)}
assert scipy.optimize.minimize(
    rosen, [0, 0], method=daniel, jac=rosen_der, hessp=rosen_hess_prod, options=options
).success

beale = cutest_cg.load_problem("BEALE", source="builtin")
result = cutest_cg.solve(beale, "cg_descent", maxfev=100, stop="max-norm")
assert (result.nit, result.nfev, result.njev) == (22, 45, 25)
assert beale.fg(result.x)[0] == beale.f(result.x) == result.fun

Path("plugin.py").write_text(
    "import cutest_cg\ncutest_cg.beta_rule('dai-kou')(lambda s: s.gy / s.dy)\n"
)
request = "--problem BEALE --source builtin --plugin plugin.py --method dai-kou --method hs"
command("run", *request.split(), "--jobs", "1", "--out", "runs")
_, mine, theirs = (row.split(",") for row in Path("runs/results.csv").read_text().splitlines())
assert mine[4:9] == theirs[4:9]
command("report", "runs", "--out", "again")
assert Path("again/table_fragment.tex").exists()

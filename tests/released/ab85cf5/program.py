"""A program that was written against ab85cf5, and passes there. It must never be edited."""

import pickle

import numpy as np
import scipy.optimize
from scipy.optimize import rosen, rosen_der

import cutest_cg


class Earlier:
    steps: int = 0
    y: np.ndarray


@cutest_cg.vector_rule("vector", state=Earlier, defaults="restart=powell")
def vector(s, v, old, calls=0.0):
    old.steps, old.y = old.steps + 1, v.y
    return -v.pg + (0.0 if v.restarted and calls else max(0.0, v.g @ v.py / s.dy)) * v.d


@cutest_cg.search_rule("halving", defaults="first_step=double")
def halving(line, alpha, restarts=0.5):
    assert len(line.x) == len(line.g) == len(line.d) == line.n
    assert line.dd > 0
    assert line.k == 0 or line.last.k == line.k
    while not line.f_and_slope(alpha)[0] - line.f0 <= 1e-4 * alpha * line.slope0:
        alpha *= restarts
    return alpha if np.isfinite(line.slope(alpha) + line.f(alpha)) else 0


def bfgs(f, grad, x0, gtol, maxiter, callback=1.0, calls=2):
    assert (callback, calls) == (1.0, 3)
    return scipy.optimize.minimize(f, x0, jac=grad, options={"gtol": gtol, "maxiter": maxiter})


def both(x):
    return rosen(x), rosen_der(x)


for method in ("vector:calls=1", "hs+:line_search=halving,restarts=0.4", "adaptive:forget=false"):
    result = cutest_cg.minimize(both, [-1.2, 1], (), method, True, tol=1e-7, options={"norm": 2})
    assert result.success
    assert np.allclose(result.x, 1, atol=1e-4)
assert cutest_cg.minimize(rosen, [-1.2, 1], jac="3-point", gtol=1e-4, stop="relative").success
assert cutest_cg.minimize(both, [-1.2, 1], jac=True, maxfev=5, maxiter=None).nfev == 5
method = pickle.loads(pickle.dumps(cutest_cg.scipy_method("dai-kou")))
assert scipy.optimize.minimize(both, [-1.2, 1], jac=True, method=method).success

figures = {"calls": lambda x: 0.25, "restarts": lambda x: 7, "descent": lambda x: x[0]}
cutest_cg.register_problem("MINE", both, [-1.2, 1], jac=True, figures=figures)
cutest_cg.register_solver("bfgs", bfgs)
done = cutest_cg.benchmark(
    ["MINE", ("TRIDIA", 20)],
    ["bfgs:calls=3", "cg_descent:label=HZ", "vector"],
    out="runs",
    source="builtin",
    gtol=1e-5,
    maxiter=500,
    maxfev=2000,
    stop="two-norm",
    jobs=1,
    columns="iterations,calls",
)
assert len(done.rows) == 6
assert all(row.solved for row in done.rows)
mine = next(row for row in done.rows if (row["problem"], row["method"]) == ("MINE", "HZ"))
assert (mine["calls"], mine["restarts"], round(mine.descent, 3)) == (0.25, 7, 1)
assert (done.out / "tex" / "results.tex").exists()

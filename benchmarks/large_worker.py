"""Solves each large objective that is named on standard input, and prints what that cost.

It runs on the last release as well, so that `large_applied` can let the two take turns.
"""

import json
import sys
import time

import numpy as np

from benchmarks.objectives import build, large
from cutest_cg import minimize


def _compile() -> None:
    minimize(lambda x: (x @ x, 2 * x), [1.0], jac=True)
    for name, module in list(sys.modules.items()):
        if name.startswith("cutest_cg.") and name.endswith(".engine"):  # Its folder differs.
            vars(module)["PATIENCE"] = 0.0
    minimize(lambda x: (x @ x, 2 * x), [1.0], jac=True)


def main() -> None:
    _compile()
    for line in sys.stdin:
        name, share = line.split()
        task = build(getattr(large, name))
        gtol = float(share) * max(1.0, np.abs(task.fg(task.x0)[1]).max())
        start = time.process_time()
        with np.errstate(all="ignore"):
            result = minimize(task.fg, task.x0, jac=True, gtol=gtol)
        seconds = time.process_time() - start
        solved = bool(np.abs(task.fg(result.x)[1]).max() <= gtol)
        print(json.dumps([solved, result.nfev, seconds]), flush=True)


if __name__ == "__main__":
    main()

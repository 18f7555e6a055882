"""One line of pinned values for each built-in problem. As a program, prints the named ones'.

After a deliberate change: python -m tests.problems.same_bits > tests/data/problem_digests.txt
"""

import hashlib
import os
import sys
from pathlib import Path

import numpy as np

from cutest_cg.jit.elementary import sin
from cutest_cg.jit.fused import total
from cutest_cg.problems.catalogue import BuiltinProblem, definitions

PINNED = Path(__file__).parents[1] / "data" / "problem_digests.txt"


def small_sizes(definition):
    """The two smallest sizes, where loops meet their ends, and two that fill vector lanes."""
    if definition.sizes is None:
        return [definition.n]
    allowed = [n for n in range(1, 200) if definition.sizes.allows(n)]
    return sorted({*allowed[:2], *[n for n in allowed if n >= 37][:2]})


def compiled(definition, n):
    objective = BuiltinProblem(definition, n).compiled
    assert objective.kernel.address or os.environ.get("NUMBA_DISABLE_JIT"), "It did not compile."
    return objective.evaluate


def plain(definition, n):
    data = np.array(definition.data(n) if definition.data else [], dtype=float)
    return lambda x, g, gradient: definition.kernel(x, g, data, gradient)


def summary(name, evaluator=compiled, sizes=None):
    """Evaluates f and g at the start, nearby and far away, at several sizes.

    The line shows f at the start, and f and g'w nearby, for the largest size. The digest of all
    the points and values follows.
    """
    definition, numbers = definitions()[name], []
    for n in sizes or sorted({*small_sizes(definition), definition.n}):
        evaluate, start = evaluator(definition, n), np.array(definition.start(n), dtype=float)
        wave = sin(np.arange(1.0, n + 1))
        for x in (start, start * (1 + 0.1 * wave) + 0.01 * wave, 1e9 * wave):
            g = np.empty(n)
            with np.errstate(all="ignore"):
                numbers += [x, [evaluate(x, g, False), evaluate(x, g, True)], g]
    _, (f_start, _), _, _, (f_near, _), g_near, *_ = numbers[-9:]
    values = np.concatenate(numbers)
    # Processors differ in the sign of a NaN.
    values = np.where(np.isnan(values), np.nan, values)
    digest = hashlib.sha256(values.astype("<f8").tobytes()).hexdigest()[:12]
    return f"{name} n={n} f0={f_start} f1={f_near} gw={total(g_near * wave)} {digest}"


if __name__ == "__main__":
    for name in sys.argv[1:] or definitions():
        print(summary(name))

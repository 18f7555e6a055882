"""f and g of the built-in problems against CUTEst, for n >= 1000. Needs CUTEst."""

from collections.abc import Iterator
from statistics import geometric_mean

import numpy as np

from benchmarks.figures import Figure, best_in_turns
from cutest_cg.problems.entry import paper_problems
from cutest_cg.problems.loading import check_source, load_problem


def speedup(name: str) -> float:
    builtin, cutest = (load_problem(name, source=source) for source in ("builtin", "pycutest"))
    # Off the start, where zeros and ones let the C library's functions take short cuts.
    x = builtin.x0 + 0.01 * np.sin(np.arange(1.0, builtin.n + 1))
    ours, theirs = best_in_turns(
        lambda: [builtin.fg(x) for _ in range(5)],
        lambda: [cutest.fg(x) for _ in range(5)],
        rounds=15,
    )
    return theirs / ours


def measure() -> Iterator[Figure]:
    check_source("pycutest", [])
    # A set, because a problem with two names is listed under both.
    names = sorted({each.name for each in paper_problems().values() if each.n >= 1000})
    ratios = {name: speedup(name) for name in names}
    ranked = sorted(names, key=ratios.__getitem__)
    extremes = ", ".join(f"{name} {ratios[name]:.0f}" for name in (ranked[0], ranked[-1]))
    yield Figure(
        f"times faster, geometric mean of {len(names)}",
        geometric_mean(ratios.values()),
        at_least=8,
        detail=extremes,
    )

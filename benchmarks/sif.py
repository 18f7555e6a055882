"""SIF files against CUTEst: speed, loading, growth and outcomes. Needs CUTEst."""

import multiprocessing
import os
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean
from unittest.mock import patch

import numpy as np

from benchmarks.figures import Figure, best_in_turns, seconds
from cutest_cg import load_problem, solve
from cutest_cg.problems.cutest.installation import CACHE_VARIABLE, require
from cutest_cg.problems.lists import read_list
from cutest_cg.problems.problem import Problem

WITH_FORTRAN = {"AKIVA", "HIELOW"}
METHODS = ("prp+", "dy-hs+")


def speedups(ours: Problem, theirs: Problem) -> tuple[float, float]:
    """CUTEst's time for f and g over ours, and ours over that for f alone."""
    # Off the start, where zeros and ones let the C library's functions take short cuts.
    x = ours.x0 + 0.01 * np.sin(np.arange(1.0, ours.n + 1))
    both, value, cutest = best_in_turns(
        lambda: [ours.fg(x) for _ in range(5)],
        lambda: [ours.f(x) for _ in range(5)],
        lambda: [theirs.fg(x) for _ in range(5)],
        rounds=15,
    )
    return cutest / both, both / value


def speed(pairs: dict[str, tuple[Problem, Problem]]) -> Iterator[Figure]:
    ratios = {name: speedups(*pair) for name, pair in pairs.items() if pair[0].n >= 1000}
    slowest = min(ratios, key=ratios.__getitem__)
    over_cutest, of_value = map(geometric_mean, zip(*ratios.values(), strict=True))
    yield Figure(f"times faster, geometric mean of {len(ratios)}", over_cutest, at_least=4)
    yield Figure("times faster, at worst", ratios[slowest][0], at_least=1, detail=slowest)
    yield Figure("time for f and g over that for f alone", of_value, at_least=1)


def loading(names: list[str]) -> Figure:
    """Building takes seconds, so only every twentieth problem is built."""
    ours = np.mean([seconds(partial(load_problem, name, source="sif")) for name in names])
    with tempfile.TemporaryDirectory() as empty, patch.dict(os.environ, {CACHE_VARIABLE: empty}):
        theirs = np.mean(
            [seconds(partial(load_problem, name, source="pycutest")) for name in names[::20]]
        )
    detail = f"{ours:.3f} / {theirs:.1f} s each"
    return Figure("loading over pycutest's building", ours / theirs, at_most=1 / 20, detail=detail)


def cost_of_loading(n: int) -> tuple[float, float]:
    """Seconds, and megabytes at the peak. ENGVAL1 has two elements for each variable."""
    load_problem("ENGVAL1", 10, "sif")
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    taken = seconds(partial(load_problem, "ENGVAL1", n, "sif"), time.process_time)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return taken, peak / (1e6 if sys.platform == "darwin" else 1e3)


def growth() -> Iterator[Figure]:
    # Unlike one that is spawned, such a process does not inherit our peak.
    with multiprocessing.get_context("forkserver").Pool(1, maxtasksperchild=1) as pool:
        costs = pool.map(cost_of_loading, (50_000, 500_000), chunksize=1)
    for what, unit, few, many in zip(("time", "memory"), ("s", "MB"), *costs, strict=True):
        title = f"{what} to load 1e6 elements over that for 1e5"
        yield Figure(title, many / few, at_most=13, detail=f"{many:.3g} {unit}")


def outcomes(pairs: dict[str, tuple[Problem, Problem]]) -> Figure:
    different = [
        f"{name} {method}"
        for name, pair in pairs.items()
        for method in METHODS
        if len({solve(problem, method, maxiter=3000).success for problem in pair}) > 1
    ]
    runs = len(pairs) * len(METHODS)
    title = f"% of {runs} runs that only one source solves"
    return Figure(title, 100 * len(different) / runs, at_most=3, detail=", ".join(different))


def measure() -> Iterator[Figure]:
    require("This benchmark compares with CUTEst")
    names = [entry.name for entry in read_list("unconstrained") if entry.name not in WITH_FORTRAN]
    pairs = {
        name: (load_problem(name, source="sif"), load_problem(name, source="pycutest"))
        for name in names
    }
    yield from speed(pairs)
    yield loading(names)
    yield from growth()
    yield outcomes(pairs)

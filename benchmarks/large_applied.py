"""adaptive at n >= 5e4 beside the last release: calls, CPU time and memory. Needs a git clone."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np

from benchmarks.applied import TIGHT
from benchmarks.figures import Figure
from benchmarks.objectives.large import LARGE
from benchmarks.release import unpack_release
from benchmarks.startup import ROOT
from cutest_cg import minimize
from cutest_cg.paths import CACHE_VARIABLE

_GIB = 2**30
_OTHER_VECTORS = 17
"""Allowed beside the 1 GiB of pairs: the solver's 15, and 2 for a call of the objective."""


class Run(NamedTuple):
    solved: bool
    calls: int
    seconds: float


def _worker(tree: Path, **variables: str) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, "-m", "benchmarks.large_worker"],
        cwd=tree,
        env=os.environ | variables | {"PYTHONPATH": str(tree)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def _run(worker: subprocess.Popen[str], name: str) -> Run:
    assert worker.stdin
    assert worker.stdout
    print(name, TIGHT, file=worker.stdin, flush=True)
    return Run(*json.loads(worker.stdout.readline()))


def _beside_release() -> Iterator[Figure]:
    ours, theirs, ratios = [], [], []
    with tempfile.TemporaryDirectory() as folder:
        released = unpack_release(Path(folder, "released"))
        shutil.copytree(ROOT / "benchmarks", released / "benchmarks")
        with _worker(ROOT) as new, _worker(released, **{CACHE_VARIABLE: folder}) as old:
            for name in (maker.__name__ for maker in LARGE):
                a, b = _run(new, name), _run(old, name)
                ours.append(a)
                theirs.append(b)
                if a.solved and b.solved:
                    ratios.append(a.calls / b.calls)
                detail = f"{a.calls} / {b.calls} calls, {a.seconds:.1f} / {b.seconds:.1f} s"
                yield Figure(f"{name}: calls", a.calls / b.calls, detail=detail)
    solved, solved_before = (sum(run.solved for run in runs) for runs in (ours, theirs))
    yield Figure(f"solved of {len(LARGE)}", solved, at_least=solved_before)
    yield Figure("calls, geometric mean", geometric_mean(ratios), 0.75)
    now, before = (sum(run.seconds for run in runs) for runs in (ours, theirs))
    yield Figure("total CPU time", now / before, 1, detail=f"{now:.1f} / {before:.1f} s")


def _peak_memory(n: int) -> Figure:
    """A few steps suffice, since all vectors are allocated at the start."""
    weights, x0 = np.linspace(1, 100, n), np.ones(n)
    minimize(lambda x: (x @ x, 2 * x), [1.0], jac=True)
    tracemalloc.start()
    minimize(
        lambda x: (0.5 * np.einsum("i,i,i", weights, x, x), weights * x), x0, jac=True, maxiter=5
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    budget = 1 + _OTHER_VECTORS * 8 * n / _GIB
    detail = f"{peak / (8 * n):.1f} vectors, {peak} bytes"
    return Figure(f"GiB held at the peak, n = {n}", peak / _GIB, budget, detail=detail)


def measure() -> Iterator[Figure]:
    yield from _beside_release()
    yield from map(_peak_memory, (60000, 10**6, 10**7))

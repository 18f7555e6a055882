"""Runs whose counts and bits are pinned in `data/pinned_runs.csv`.

Built-in methods and problems give the same bits on every processor, so any difference comes from a
change in the code. If that change is meant, pin the runs anew and read the file's diff:

    python -m tests.pinned_runs [METHOD...]

With names of methods, such as `adaptive`, only their runs are repeated, and new runs are added.
"""

import csv
import hashlib
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

import cutest_cg
from cutest_cg.errors import UserError
from cutest_cg.problems.lists import read_list
from cutest_cg.solver.driver import engine
from tests.solver.support import EVERY_METHOD_AND_SEARCH

FILE = Path(__file__).with_name("data") / "pinned_runs.csv"


class Run(NamedTuple):
    problem: str
    method: str
    maxiter: int = 10000
    start: str = "standard"


class Outcome(NamedTuple):
    status: str
    iterations: int
    nf: int
    ng: int
    f: str
    x_sha256: str


def short_runs(method):
    """Sums of every length class, exp, log, sines, matrix products, data and computed starts."""
    small = ["BEALE", "GULF", "WATSON", "WOODS:100", "COSINE:37", "MSQRTALS:64", "FMINSURF:121"]
    return [*(Run(problem, method, 25) for problem in small), Run("TRIDIA:17001", method, 3)]


def full_runs(method, every=1):
    """On the built-in problems of the list `unconstrained`."""
    names = [entry.name for entry in read_list("unconstrained") if entry.name != "HIELOW"]
    return [Run(name, method) for name in names[::every]]


def runs_with_a_changing_hessian(method):
    names = ("AND_BEALE", "AND_CLIFF", "AND_FREUDENSTEIN_ROTH", "AND_TRIDIAGONAL1")
    return [Run(f"{name}:2000", method, start="perturbed") for name in names]


SHORT_RUN_METHODS = [*EVERY_METHOD_AND_SEARCH, "prp:accelerate=true"]
TABLE_2_METHODS = ["cg_descent", "dprp", "mprp", "prp+"]
ADAPTIVE_SAMPLE = full_runs("adaptive", every=5)
ALL_RUNS = [
    *(run for method in SHORT_RUN_METHODS for run in short_runs(method)),
    *(run for method in TABLE_2_METHODS for run in full_runs(method)),
    *ADAPTIVE_SAMPLE,
    *runs_with_a_changing_hessian("adaptive"),
    *runs_with_a_changing_hessian("adaptive:forget=false"),
    Run("CURLY10:300", "adaptive"),
    Run("CURLY10:300", "adaptive:smooth=false"),
]


@cache
def load(problem):
    return cutest_cg.load_problem(problem, source="builtin")


def outcome_of(run):
    problem = load(run.problem)
    x0 = problem.x0
    if run.start == "perturbed":
        x0 *= 0.9 + 0.2 * np.random.default_rng(0).random(problem.n)
    try:
        r = cutest_cg.solve(problem, run.method, x0=x0, maxiter=run.maxiter)
    except UserError:  # A dense preconditioner limits n.
        return Outcome("refused", 0, 0, 0, "", "")
    x = hashlib.sha256(r.x.astype("<f8").tobytes()).hexdigest()[:12]
    return Outcome(r.status.label, r.nit, r.nfev, r.njev, repr(float(r.fun)), x)


@cache
def pinned():
    """The outcome of each run, as the file has it."""
    _, *rows = csv.reader(FILE.read_text(encoding="utf-8").splitlines())
    return {
        Run(problem, method, int(maxiter), start): Outcome(status, *map(int, counts), f, x)
        for problem, method, maxiter, start, status, *counts, f, x in rows
    }


def assert_pinned(runs):
    """Repeat the runs, and show each one that differs from its row."""
    changes = [
        f"{run}\n  pinned {pinned().get(run)}\n  found  {found}"
        for run in runs
        if (found := outcome_of(run)) != pinned().get(run)
    ]
    assert not changes, "\n".join([*changes, "If this is meant: python -m tests.pinned_runs"])


def pin(names):
    rows = []
    for run in ALL_RUNS:
        is_kept = names and run.method.partition(":")[0] not in names and run in pinned()
        rows.append(run + (pinned()[run] if is_kept else outcome_of(run)))
    with FILE.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([Run._fields + Outcome._fields, *rows])


if __name__ == "__main__":
    engine.PATIENCE = 0.0
    pin(sys.argv[1:])

"""The main job beside the last release, cold and per evaluation. Needs a git clone."""

import csv
import io
import subprocess
import tarfile
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.figures import Figure, seconds
from benchmarks.main_job import COMMAND
from benchmarks.startup import ROOT, python

RELEASE = "ab85cf5"
_ROUNDS = 2
_LARGE = 1000


class Run(NamedTuple):
    problem: str
    n: int
    method: str


def measure() -> Iterator[Figure]:
    cold: dict[Path, list[float]] = defaultdict(list)
    per_evaluation: dict[Run, dict[Path, list[float]]] = defaultdict(lambda: defaultdict(list))
    with tempfile.TemporaryDirectory() as folder:
        released = unpack_release(Path(folder, "released"))
        for tree in (ROOT, released):  # As an installer does.
            python("-m", "compileall", "cutest_cg", cache=folder, tree=tree)
        for turn, tree in enumerate([ROOT, released] * _ROUNDS):
            out, cache = Path(folder, f"out-{turn}"), str(Path(folder, f"cache-{turn}"))
            job = partial(python, *COMMAND, "--out", str(out), cache=cache, tree=tree)
            cold[tree].append(seconds(job))
            for run, each in _seconds_per_evaluation(out):
                per_evaluation[run][tree].append(each)
    ours, theirs = min(cold[ROOT]), min(cold[released])
    yield Figure("a cold run", ours / theirs, 0.85, detail=f"{ours:.1f} / {theirs:.1f} s")
    ratios = {run: min(times[ROOT]) / min(times[released]) for run, times in per_evaluation.items()}
    for title, large in ((f"n >= {_LARGE}", True), (f"n < {_LARGE}", False)):
        chosen = {run: ratio for run, ratio in ratios.items() if (run.n >= _LARGE) == large}
        worst = max(chosen, key=chosen.__getitem__)
        detail = f"{len(chosen)} runs; at most {chosen[worst]:.2f}, on {worst.problem}"
        mean = geometric_mean(chosen.values())
        yield Figure(f"time per evaluation, {title}, geometric mean", mean, 1.05, detail=detail)


def unpack_release(folder: Path) -> Path:
    command = ["git", "archive", RELEASE, "cutest_cg", "sif_lists"]
    archive = subprocess.run(command, cwd=ROOT, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def _seconds_per_evaluation(out: Path) -> Iterator[tuple[Run, float]]:
    for row in csv.DictReader((out / "results.csv").read_text("utf-8").splitlines()):
        if row["nf"]:
            each = float(row["seconds"]) / (int(row["nf"]) + int(row["ng"]))
            yield Run(row["problem"], int(row["n"]), row["method"]), each

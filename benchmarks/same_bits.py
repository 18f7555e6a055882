"""Every method on every problem of `unconstrained`, as other processors would run them.

`python -m benchmarks.same_bits [--sample] [METHOD...]` prints the rows of the processor at hand.
"""

import csv
import hashlib
import os
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

from benchmarks.figures import Figure
from cutest_cg import solve
from cutest_cg.errors import UserError
from cutest_cg.problems.lists import read_list
from cutest_cg.problems.loading import resolve
from cutest_cg.problems.problem import Problem
from cutest_cg.solver.driver import engine
from cutest_cg.solver.methods.spec import method_names

INSTRUCTION_SETS = {
    "AVX2": {
        "NUMBA_CPU_NAME": "haswell",
        "NUMBA_CPU_FEATURES": "",
        "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
        "OPENBLAS_CORETYPE": "Haswell",
        "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX512F",
    },
    "SSE2": {
        "NUMBA_CPU_NAME": "generic",
        "NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4 AVX512_ICL AVX512_SPR",
        "OPENBLAS_CORETYPE": "Prescott",
        "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-AVX512F",
    },
}
"""What makes Numba, NumPy, OpenBLAS and the C library take an x86 processor for an older one."""
HEADINGS = ("problem", "n", "method", "status", "iterations", "nf", "ng", "f", "x_sha256")
_LISTS = ("unconstrained", "andrei", "mgh", "andrei-full")


def problems(lists: Iterable[str], every: int = 1) -> Iterator[Problem]:
    for name in lists:
        for entry in list(read_list(name))[::every]:
            if not (found := resolve(entry, "builtin")).unavailable:
                yield found.load()


def row(problem: Problem, method: str, maxiter: int) -> list[object]:
    try:
        r = solve(problem, method, maxiter=maxiter)
    except UserError:
        return [problem.name, problem.n, method, "refused"]
    x = hashlib.sha256(r.x.astype("<f8").tobytes()).hexdigest()[:12]
    return [problem.name, problem.n, method, r.status.label, r.nit, r.nfev, r.njev, r.fun, x]


def main(arguments: Sequence[str]) -> None:
    engine.PATIENCE = 0.0
    methods = [name for name in arguments if name != "--sample"] or method_names()
    sample = "--sample" in arguments
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(HEADINGS)
    for problem in problems(_LISTS, 9) if sample else problems(_LISTS[:1]):
        writer.writerows(row(problem, method, 40 if sample else 10000) for method in methods)


def measure() -> Iterator[Figure]:
    def rows(variables: dict[str, str]) -> list[bytes]:
        command = [sys.executable, "-m", __name__]
        done = subprocess.run(command, env=os.environ | variables, check=True, capture_output=True)
        return done.stdout.splitlines()[1:]

    with ThreadPoolExecutor(2) as pool:
        own, *others = pool.map(rows, [{}, *INSTRUCTION_SETS.values()])
    for name, other in zip(INSTRUCTION_SETS, others, strict=True):
        differing = sum(a != b for a, b in zip(own, other, strict=True))
        yield Figure(f"rows that differ under {name}", differing, 0, detail=f"of {len(own)}")


if __name__ == "__main__":
    main(sys.argv[1:])

"""Digests of everything that can change a run's numbers, and a description of the machine."""

import os
import platform
import subprocess
import sys
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from importlib import metadata
from pathlib import Path

from cutest_cg import processes
from cutest_cg.bench.starts import Start
from cutest_cg.digests import code_digest, digest
from cutest_cg.problems.problem import ResolvedProblem
from cutest_cg.solver.compiling import solver_digest
from cutest_cg.stopping import Stopping
from cutest_cg.version import __version__

PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
_LIBRARIES = ("NumPy", "SciPy", "Numba")


@cache
def _harness_digest() -> str:
    """Changes with the code that starts, times and checks a run."""
    return digest(code_digest(Path(__file__).parent, Path(processes.__file__)), solver_digest())


@cache
def versions() -> str:
    libraries = (f"{name} {metadata.version(name)}" for name in _LIBRARIES)
    return ", ".join([f"cutest_cg {__version__}", f"Python {PYTHON}", *libraries])


def settings_key(stopping: Stopping) -> str:
    return digest(asdict(stopping), versions(), _harness_digest())


def problem_key(problem: ResolvedProblem, start: Start) -> str:
    return digest(problem.name, problem.n, problem.source, problem.fingerprint, start)


def usable_cores() -> int:
    """The cores that this process may use, which a batch system may have narrowed."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def machine() -> str:
    """The kind of machine, without its name."""
    return ", ".join(filter(None, [_processor(), f"{platform.system()} {platform.machine()}"]))


def _processor() -> str:
    with suppress(OSError, subprocess.SubprocessError):
        if platform.system() == "Darwin":
            command = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
            return subprocess.check_output(command, text=True).strip()
        with Path("/proc/cpuinfo").open(encoding="utf-8", errors="replace") as lines:
            for line in lines:
                if line.startswith("model name"):
                    return " ".join(line.partition(":")[2].split())
    return platform.processor()

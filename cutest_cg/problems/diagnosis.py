"""What is installed, what is missing and what to do about it, for the `doctor` command."""

import os
import platform
import re
import tempfile
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Literal

from cutest_cg import paths
from cutest_cg.errors import UserError, describe_exception
from cutest_cg.problems.collection import folder as collection
from cutest_cg.problems.cutest import installation
from cutest_cg.registry import ENTRY_POINT_GROUP
from cutest_cg.version import __version__

_REQUIRED = ("numpy", "scipy", "numba", "matplotlib", "tabulate", "filelock")
_EXTRAS = (
    ("pycgdescent", "peers", "the method cg_descent68"),
    ("distributed", "cluster", "--scheduler"),
)


@dataclass(frozen=True)
class Finding:
    subject: str
    state: Literal["ok", "missing", "broken"]
    """What is missing is optional; what is broken needs repair."""
    detail: str


def diagnose() -> dict[str, list[Finding]]:
    """The findings under their headings."""
    system = f"{platform.python_version()} on {platform.system()} {platform.machine()}"
    caches = [("Compiled code", paths.cache_folder(), paths.CACHE_VARIABLE)]
    if not installation.missing():
        caches.append(("CUTEst builds", installation.build_folder(), installation.CACHE_VARIABLE))
    return {
        "Required": [
            Finding("cutest_cg", "ok", __version__),
            Finding("Python", "ok", system),
            *(_package(name, "broken", f"pip install {name}") for name in _REQUIRED),
            _self_test("Built-in problems", "builtin"),
        ],
        "SIF files (optional)": _collection(),
        "CUTEst (optional)": _cutest(),
        "Extras (optional)": [
            *(
                _package(name, "missing", f'For {use}: pip install ".[{extra}]" in the checkout.')
                for name, extra, use in _EXTRAS
            ),
            *map(_plugin, metadata.entry_points(group=ENTRY_POINT_GROUP)),
        ],
        "Caches": [_folder(*cache) for cache in caches],
    }


def conclusion() -> str:
    """Where problems come from by default."""
    if not installation.missing():
        return "Problems come from pycutest where it has them, and are built in otherwise."
    origin = (
        "Problems are built in. SIF parameters and CUTEst's other problems need the SIF files."
        if collection.missing()
        else "Problems are built in where possible, and are read from the SIF files otherwise."
    )
    return (
        f"{origin}\nOnly the few files that hold Fortran, such as HIELOW, need CUTEst. "
        f"To install it, follow {installation.GUIDE}"
    )


def _package(name: str, state_if_absent: Literal["missing", "broken"], remedy: str) -> Finding:
    try:
        return Finding(name, "ok", metadata.version(name))
    except metadata.PackageNotFoundError:
        return Finding(name, state_if_absent, remedy)


def _collection() -> list[Finding]:
    if reason := collection.missing():
        return [Finding("Collection", "missing", f"{reason}. {collection.REMEDY}")]
    findings = [Finding("Collection", "ok", str(collection.location()))]
    return (
        [*findings, _self_test("SIF problems", "sif")]
        if collection.find_sif("ROSENBR")
        else findings
    )


def _cutest() -> list[Finding]:
    findings = [
        Finding(need.name, "ok" if need.location else "missing", need.location or need.remedy)
        for need in installation.requirements()
    ]
    if not installation.missing():
        findings.append(_self_test("CUTEst problems", "pycutest"))
    return findings


def _self_test(subject: str, source: str) -> Finding:
    """Installed programs may still not work together, so compile and evaluate a problem."""
    try:
        from cutest_cg.problems.catalogue import definitions
        from cutest_cg.problems.loading import load_problem

        problem = load_problem("ROSENBR", source=source)
        problem.fg(problem.x0)
        count = len(definitions() if source == "builtin" else collection.sif_files())
    except UserError as error:
        return Finding(subject, "broken", str(error))
    except Exception as error:
        return Finding(subject, "broken", re.sub(r"\s+", " ", describe_exception(error)))
    return Finding(subject, "ok", f"{count}; ROSENBR loads and runs")


def _plugin(entry: metadata.EntryPoint) -> Finding:
    try:
        entry.load()
    except (Exception, SystemExit) as error:
        return Finding(f"Plugin {entry.name}", "broken", describe_exception(error))
    return Finding(f"Plugin {entry.name}", "ok", entry.value)


def _folder(subject: str, folder: Path, variable: str) -> Finding:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        return Finding(subject, "broken", f"{folder}: {error.strerror}. Set {variable}.")
    origin = f"from {variable}" if os.environ.get(variable) else f"{variable} moves it"
    return Finding(subject, "ok", f"{folder} ({origin})")

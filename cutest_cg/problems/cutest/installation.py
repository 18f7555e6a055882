"""Which of the things that CUTEst needs this machine has."""

import importlib.util
import os
import runpy
import shlex
import shutil
import sys
import sysconfig
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from cutest_cg.errors import UserError
from cutest_cg.paths import cache_folder, expand_home

GUIDE = "https://jfowkes.github.io/pycutest/_build/html/install.html"
CACHE_VARIABLE = "PYCUTEST_CACHE"
LOCATION_VARIABLES = ("CUTEST", "SIFDECODE", "MASTSIF")

SIF_FILES = "SIF files"
_LOOKUPS = (
    ("CUTEst library", "get_cutest_path", "Install CUTEst, or set CUTEST to its folder."),
    ("CUTEst header", "get_cutest_include_path", "Install CUTEst, or set CUTEST to its folder."),
    ("SIFDecode", "get_sifdecoder_path", "Install SIFDecode, or set SIFDECODE to its folder."),
    (SIF_FILES, "get_mastsif_path", "Set MASTSIF to a folder of SIF files."),
)


@dataclass(frozen=True)
class Requirement:
    name: str
    location: str
    """Empty if it is missing."""
    remedy: str


def requirements() -> tuple[Requirement, ...]:
    """Everything that building a CUTEst problem needs."""
    variables = (*LOCATION_VARIABLES, "MYARCH", "PATH", "CC")
    return _find_requirements((*sys.path, *map(os.environ.get, variables)))


def missing() -> str:
    """Why CUTEst cannot be used; empty if it can."""
    names = [need.name for need in requirements() if not need.location]
    return f"CUTEst is not installed (missing: {', '.join(names)})" if names else ""


def require(purpose: str) -> None:
    if reason := missing():
        raise UserError(f"{purpose}, but {reason}. `cutest-cg doctor` says what to do.")


def sif_folder() -> Path | None:
    """Where pycutest finds SIF files."""
    found = (need.location for need in requirements() if need.name == SIF_FILES)
    return next(map(Path, filter(None, found)), None)


def build_folder() -> Path:
    """Where compiled problems are kept: apart from the entries that pycutest manages itself."""
    if chosen := os.environ.get(CACHE_VARIABLE):
        return expand_home(Path(chosen)).absolute() / "cutest_cg"
    return cache_folder() / "cutest"


@cache
def _find_requirements(_environment: tuple[str | None, ...]) -> tuple[Requirement, ...]:
    if sys.platform not in {"linux", "darwin"}:
        remedy = "pycutest runs on Linux and macOS only; on Windows use WSL."
        return (Requirement("pycutest", "", remedy),)
    package = _module_folder("pycutest")
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")[0]
    header = Path(sysconfig.get_path("include"), "Python.h")
    found_header = str(header) if header.is_file() else ""
    return (
        Requirement("pycutest", package, "pip install pycutest"),
        *(_look_up(Path(package)) if package else ()),
        Requirement("gfortran", shutil.which("gfortran") or "", "Install gfortran."),
        Requirement("C compiler", shutil.which(compiler) or "", f"Install {compiler}, or set CC."),
        Requirement("Python headers", found_header, "Install python3-dev."),
        Requirement("setuptools", _module_folder("setuptools"), "pip install setuptools"),
    )


def _module_folder(name: str) -> str:
    spec = importlib.util.find_spec(name)
    return str(Path(spec.origin).parent) if spec and spec.origin else ""


def _look_up(package: Path) -> list[Requirement]:
    # pycutest's own search, without its import, which is slow and stops at the first gap.
    try:
        search = runpy.run_path(str(package / "system_paths.py"))
    except Exception as error:  # On macOS it fails without Homebrew.
        return [Requirement("CUTEst library", "", f"pycutest cannot search for it: {error}")]
    found = []
    for name, function, remedy in _LOOKUPS:
        try:
            location = str(Path(search[function]()).absolute())
        except (ImportError, RuntimeError):
            location = ""
        found.append(Requirement(name, location, remedy))
    return found

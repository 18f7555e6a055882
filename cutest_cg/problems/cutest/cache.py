"""Build CUTEst problems once, safely for any number of processes that may die at any time.

pycutest's own cache has no locks, trusts half-built entries, ignores a SIF file's content and
deletes entries. So each build gets a private pycutest cache, and what it made is moved into place
in one step.
"""

import glob
import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from filelock import FileLock

from cutest_cg.errors import UserError
from cutest_cg.problems.cutest import installation
from cutest_cg.problems.cutest.rewriting import with_parameters
from cutest_cg.problems.entry import SifParams
from cutest_cg.problems.files import SifText

_MANIFEST = "manifest.json"
_COMPLAINT = re.compile(r"(?i)(?<![\w=-])error\b|^\*\* |failure|not found")
_BUILD_PRODUCTS = {".f", ".o", ".c"}


@dataclass(frozen=True)
class Build:
    """What to build."""

    sif: SifText
    params: SifParams

    @property
    def fingerprint(self) -> str:
        # The mark disowns builds and runs whose parameters went through the decoder's own option.
        mark = ("written into the file",) if self.params else ()
        return hashlib.sha256(repr((self.sif.digest, self.params, *mark)).encode()).hexdigest()[:16]


def built(build: Build) -> Path:
    """The folder of the compiled problem, which is built or repaired if need be."""
    entry = installation.build_folder() / _entry_name(build)
    try:
        if not _is_sound(entry):
            entry.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(f"{entry}.lock"):
                if not _is_sound(entry):
                    _build(build, entry)
    except OSError as error:
        raise UserError(
            f"Cannot build {build.sif.stem} in {entry.parent}: {error.strerror or error}. "
            f"Set {installation.CACHE_VARIABLE} to a writable folder with free space."
        ) from None
    return entry


def _entry_name(build: Build) -> str:
    try:
        tools = [version("pycutest"), version("numpy").partition(".")[0]]
    except PackageNotFoundError:
        tools = []
    key = repr((build.fingerprint, tools, sysconfig.get_config_var("EXT_SUFFIX")))
    stem = re.sub(r"\W", "_", build.sif.stem, flags=re.ASCII)
    return f"{stem}-{hashlib.sha256(key.encode()).hexdigest()[:16]}"


def _checksum(file: Path) -> str:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def _is_sound(entry: Path) -> bool:
    # A damaged library or data file would crash the process that loads it.
    try:
        manifest = json.loads((entry / _MANIFEST).read_bytes())
        return all(_checksum(entry / name) == digest for name, digest in manifest.items())
    except (OSError, ValueError, AttributeError):
        return False


def _build(build: Build, entry: Path) -> None:
    shutil.rmtree(entry, ignore_errors=True)
    with _scratch_folder(entry) as scratch:
        copy = scratch / f"{build.sif.stem}.SIF"
        copy.write_bytes(with_parameters(build.sif.content, dict(build.params)))
        _run_builder(build, scratch)
        (product,) = scratch.glob("*/problem*")
        for file in product.iterdir():
            if file.is_dir():
                shutil.rmtree(file)
            elif file.suffix in _BUILD_PRODUCTS:
                file.unlink()
        manifest = {file.name: _checksum(file) for file in product.iterdir()}
        (product / _MANIFEST).write_text(json.dumps(manifest))
        product.rename(entry)


@contextmanager
def _scratch_folder(entry: Path) -> Iterator[Path]:
    prefix = f"{entry.name}.building-"
    for abandoned in entry.parent.glob(f"{glob.escape(prefix)}*"):
        shutil.rmtree(abandoned, ignore_errors=True)
    with tempfile.TemporaryDirectory("", prefix, entry.parent, ignore_cleanup_errors=True) as name:
        yield Path(name)


def _run_builder(build: Build, scratch: Path) -> None:
    locations = {
        name: str(Path(os.environ[name]).absolute())
        for name in installation.LOCATION_VARIABLES
        if os.environ.get(name)
    }
    environment = os.environ | locations
    environment |= dict.fromkeys((installation.CACHE_VARIABLE, "TMPDIR"), str(scratch))
    # The decoder takes only a short path. It runs two folders below our copy of the file.
    environment["MASTSIF"] = "../.."
    # Only pycutest's thin C wrapper is affected, and optimising it takes half of the build's time.
    environment["CFLAGS"] = f"{environment.get('CFLAGS', '')} -O0 -g0"
    script = Path(__file__).with_name("builder.py")
    log = scratch / "log"
    with (
        log.open("wb") as output,
        subprocess.Popen(
            [sys.executable, "-P", "-u", str(script), build.sif.stem, "problem"],
            cwd=scratch,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            start_new_session=True,
        ) as builder,
    ):
        status = builder.wait()
    printed = log.read_text(errors="replace").replace(f"{scratch}{os.sep}", "")
    # The decoder exits with status 0 even when it fails, and pycutest then compiles the remains.
    if "Error exit" in printed or not (scratch / "succeeded").exists():
        cause = _cause([" ".join(line.split()) for line in printed.splitlines() if line.strip()])
        cause = cause or f"pycutest ended with status {status}"
        raise UserError(f"CUTEst cannot build {build.sif.name}: {cause}")


def _cause(lines: list[str]) -> str:
    """The first complaints in a build's output, or else its last word."""
    complaints = [line for line in lines if _COMPLAINT.search(line)]
    return " / ".join(dict.fromkeys(complaints[:3] or lines[-1:]))[:600]

"""The user's folder of SIF files."""

import os
from functools import cache
from pathlib import Path

from cutest_cg.errors import UserError
from cutest_cg.paths import expand_home
from cutest_cg.problems.cutest import installation
from cutest_cg.problems.entry import paper_problems
from cutest_cg.problems.files import COLLECTION_VARIABLE

REMEDY = f"Clone https://github.com/ralna/SIF, and set {COLLECTION_VARIABLE} to that folder."


def location() -> Path | None:
    """The folder that the user has named, or else the one that came with CUTEst."""
    named = os.environ.get(COLLECTION_VARIABLE, "")
    if named and os.path.isdir(folder := expand_home(Path(named))):  # noqa: PTH112 (no raise)
        return folder.absolute()
    return installation.sif_folder()


def missing() -> str:
    """Why there is no collection; empty if there is one."""
    if folder := location():
        return "" if sif_files() else f"{folder} holds no SIF file"
    named = os.environ.get(COLLECTION_VARIABLE)
    return f"{COLLECTION_VARIABLE} is " + (f"{named}, which is no folder" if named else "not set")


def require(purpose: str) -> None:
    if reason := missing():
        raise UserError(f"{purpose}, but {reason}. {REMEDY}")


def sif_files() -> dict[str, Path]:
    """The files by name in capitals."""
    if (folder := location()) is None:
        return {}
    try:
        return _index(folder, folder.stat().st_mtime_ns)
    except OSError as error:
        raise UserError(f"Cannot read the SIF files in {folder}: {error.strerror}.") from None


def find_sif(name: str) -> Path | None:
    """The file for a name in capitals, under its current or its older spelling."""
    files = sif_files()
    if paper := paper_problems().get(name):
        return files.get(paper.sif_name) or files.get(paper.name)
    return files.get(name)


@cache
def _index(folder: Path, _modified: int) -> dict[str, Path]:
    files = sorted(file for file in folder.iterdir() if file.suffix.upper() == ".SIF")
    return {file.stem.upper(): file for file in files if not file.name.startswith(".")}

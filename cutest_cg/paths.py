"""Paths that depend on the user: the home, installed libraries, and the compile cache."""

import atexit
import os
import shutil
import stat
import sys
import sysconfig
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

CACHE_VARIABLE = "CUTEST_CG_CACHE"
PACKAGE = Path(__file__).parent
_LIBRARIES = [Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib")]


def expand_home(path: Path) -> Path:
    """As in a shell, a `~name` that is nobody's home stays as it is."""
    with suppress(RuntimeError):
        return path.expanduser()
    return path


@cache
def cache_folder() -> Path:
    """A writable folder outside the installation, which may be read-only."""
    with suppress(OSError, RuntimeError):  # RuntimeError: the user has no home.
        chosen = os.environ.get(CACHE_VARIABLE) or platformdirs.user_cache_dir("cutest_cg")
        folder = Path(chosen).expanduser()
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder.resolve()
    folder = _own_temporary_folder() or _folder_of_this_process()
    os.environ[CACHE_VARIABLE] = str(folder)  # For child processes.
    return folder.resolve()


def _own_temporary_folder() -> Path | None:
    """Cached code is executed, so a folder that anyone else can have written to will not do."""
    if sys.platform != "win32":
        folder = Path(tempfile.gettempdir(), f"cutest_cg-{os.getuid()}")
        with suppress(OSError):
            folder.mkdir(mode=0o700, exist_ok=True)
            found = folder.lstat()
            if (found.st_uid, stat.filemode(found.st_mode)) == (os.getuid(), "drwx------"):
                return folder
    return None


def _folder_of_this_process() -> Path:
    folder = tempfile.mkdtemp(prefix="cutest_cg-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def is_library(file: Path) -> bool:
    """Whether an installer put the file there."""
    return (
        not {"site-packages", "dist-packages"}.isdisjoint(file.parts)
        or any(map(file.is_relative_to, _LIBRARIES))
        or any(
            _holds_installed(*pair)
            for pair in zip(file.parents, reversed(file.parts), strict=False)
        )
    )


@cache
def _holds_installed(folder: Path, name: str) -> bool:
    """As after `pip install --target`."""
    with suppress(OSError):
        return str(folder) in sys.path and any(folder.glob(f"{name}-*.dist-info"))
    return False

"""Where machine code is kept. Numba notices a change in a function's own file only, so a folder's
name stands for all the code that the function may call.
"""

import inspect
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

from cutest_cg.digests import bytes_digest, digest
from cutest_cg.paths import cache_folder


@cache
def _file_digest(file: Path) -> str:
    return bytes_digest([file.read_bytes()])


def source_digest(files: Iterable[Path]) -> str:
    """A short hash of `files` and of this package, whose code ends up in everything compiled."""
    own = Path(__file__).parent.glob("*.py")
    return digest(*(_file_digest(file) for file in [*sorted(own), *sorted(files)]))


def _identity(value: Any) -> object:
    if not inspect.isfunction(value):
        return value
    code, enclosed = value.__code__, (cell.cell_contents for cell in value.__closure__ or ())
    place = _file_digest(Path(code.co_filename)), code.co_firstlineno
    return value.__qualname__, place, value.__defaults__, [*map(_identity, enclosed)]


def code_folder(function: Callable[..., Any], key: str) -> Path:
    """The folder of one function, with a folder in it for each kind of machine."""
    return cache_folder() / "numba" / key / digest(_identity(function))


def holds_code(folder: Path) -> bool:
    return any(folder.rglob("*.nbc"))

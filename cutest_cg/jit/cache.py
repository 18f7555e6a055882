"""Where machine code is kept. A folder's name stands for all the code that a function may call.

Numba's own cache would notice a change in the function's own file only, and no damage at all.
"""

import inspect
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from cutest_cg.digests import bytes_digest, digest
from cutest_cg.paths import cache_folder

SUFFIX = ".code"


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
    """The folder of one function, with a file in it for each kind of machine."""
    return cache_folder() / "numba" / key / digest(_identity(function))


def holds_code(folder: Path) -> bool:
    return any(folder.glob(f"*{SUFFIX}"))


def read_checked(file: Path) -> bytes | None:
    """What `write_checked` stored, or None if it is missing or damaged. It is about to be run."""
    with suppress(OSError):
        checksum, _, content = file.read_bytes().partition(b"\n")
        if checksum == bytes_digest([content]).encode():
            return content
    return None


def write_checked(file: Path, content: bytes) -> None:
    """A cache is only a cache: if it is full or cannot be written to, the code is not kept."""
    partial = file.with_suffix(f".{os.urandom(8).hex()}")
    with suppress(OSError):
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(b"\n".join([bytes_digest([content]).encode(), content]))
            partial.replace(file)
        finally:
            partial.unlink(missing_ok=True)

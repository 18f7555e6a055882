"""A digest of a function as it stands in memory: its code, and every value that the code can reach.

A notebook's function has no file, and a script's file does not tell the values of its variables.
The digest holds no address, file name or line number, so another session arrives at the same one.
"""

import copyreg
import dis
import functools
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any, TypeAlias

from cutest_cg.digests import bytes_digest
from cutest_cg.paths import PACKAGE, is_library
from cutest_cg.plugins.sources import imported_files, is_users_file, module_file

ByFile: TypeAlias = Callable[[Path], str | None] | None

_ATOMS = (int, float, complex, str, bool, type(None))
_OUR_NOTES = "_cutest_cg_"
_BOOKKEEPING = {
    *("__builtins__", "__cached__", "__file__", "__loader__", "__path__", "__spec__", "__doc__"),
    *("__dict__", "__weakref__", "__module__", "__firstlineno__", "__slotnames__", "_abc_impl"),
    "__warningregistry__",
}


def fingerprint(value: object, by_file: ByFile = None) -> str:
    """Where every process builds `value` anew from files, `by_file` gives a user's file's digest.

    It then stands for the file's functions, classes and objects, whose state may hold a path or a
    time that differs between processes.
    """
    return bytes_digest(_walk(value, by_file))


def _walk(root: object, by_file: ByFile) -> Iterator[bytes]:
    # Each value is held, so that no other takes over its id.
    seen: dict[int, tuple[int, object]] = {}
    waiting: list[Any] = [root]
    while waiting:
        value = waiting.pop()
        if type(value) is bytes:
            yield value
        elif type(value) in _ATOMS:
            yield (hex(value) if type(value) is int else repr(value)).encode(errors="replace")
        elif id(value) in seen and type(value) is not tuple:
            yield b"again %d" % seen[id(value)][0]
        else:
            if type(value) is not tuple:
                seen[id(value)] = len(seen), value
            parts = _parts(value, by_file)
            yield f"{type(value).__name__} of {len(parts)}".encode()
            waiting += reversed(parts)


def _parts(value: Any, by_file: ByFile) -> list[Any]:
    """What determines how `value` behaves."""
    if type(value) in (tuple, list):
        return list(value)
    if type(value) in (dict, type(type.__dict__)):
        return [*value, *value.values()]
    if type(value) in (set, frozenset):
        atoms = sorted(repr(item) for item in value if type(item) in _ATOMS)
        others = (item for item in value if type(item) not in _ATOMS)
        return [*atoms, *sorted(others, key=repr)]
    if isinstance(value, FunctionType):
        return _function_parts(value, by_file)
    if isinstance(value, CodeType):
        names = value.co_names, value.co_varnames, value.co_freevars
        return [value.co_code, value.co_exceptiontable, names, value.co_consts]
    if isinstance(value, ModuleType | type):
        return _namespace_parts(value, by_file)
    if isinstance(value, CellType):
        with suppress(ValueError):
            return [value.cell_contents]
        return []
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, functools.cached_property):
        return [value.func]
    return _object_parts(value, by_file)


def _function_parts(function: FunctionType, by_file: ByFile) -> list[Any]:
    code = function.__code__
    file = Path(code.co_filename)
    if by_file and (known := by_file(file)):
        return [known]
    bound = [function.__defaults__, function.__kwdefaults__, function.__closure__]
    if file.is_relative_to(PACKAGE) or is_library(file):
        return [function.__qualname__, _content(file), *bound]
    steps = list(_instructions(code))
    names = dict.fromkeys(s.argval for s in steps if s.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    # A worker reads from the disk what a function imports in its body.
    imports = [imported_files(step.argval) for step in steps if step.opname == "IMPORT_NAME"]
    imported = [sorted(map(_content, files)) for files in imports]
    attributes = {k: v for k, v in vars(function).items() if not k.startswith(_OUR_NOTES)}
    return [code, *bound, attributes, used, imported]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _content(file: Path) -> bytes:
    with suppress(OSError):
        return file.read_bytes()
    return b""


def _is_users(module: ModuleType | None) -> bool:
    return module is None or module.__name__ == "__main__" or is_users_file(module_file(module))


def _namespace_parts(owner: type | ModuleType, by_file: ByFile) -> list[Any]:
    """A library's module or class counts by its name and version, and the user's by its content."""
    module = sys.modules.get(owner.__module__) if isinstance(owner, type) else owner
    if by_file and (known := by_file(Path(module_file(module) or ""))):
        return [known]
    if module is not None and not _is_users(module):
        top = sys.modules.get(module.__name__.partition(".")[0], module)
        return [module.__name__, owner.__name__, str(vars(top).get("__version__"))]
    content = {name: value for name, value in vars(owner).items() if name not in _BOOKKEEPING}
    return [content, owner.__bases__ if isinstance(owner, type) else ()]


def _object_parts(value: Any, by_file: ByFile) -> list[Any]:
    kind = type(value)
    if kind.__module__ == "numpy" and kind.__name__ == "ndarray" and not value.dtype.hasobject:
        return [str(value.dtype), value.shape, value.tobytes()]
    # Such an object of a library is a decorator's work: Numba's, or a cache.
    with suppress(Exception):
        if not _is_users(sys.modules.get(kind.__module__)):
            return [kind, value.__wrapped__]
    if by_file and not (kind is functools.partial or kind.__module__.startswith("cutest_cg.")):
        return [kind]
    with suppress(Exception):
        reducer = copyreg.dispatch_table.get(kind)
        reduced = reducer(value) if reducer else value.__reduce_ex__(4)
        if isinstance(reduced, str):
            return [reduced]
        return [*reduced[:3], *(list(items or ()) for items in reduced[3:5])]
    return [kind]  # What cannot be pickled never reaches a worker.

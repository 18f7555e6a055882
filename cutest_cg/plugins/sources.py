"""Which of the user's source files some code depends on, wherever they lie."""

import ast
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import FunctionType, ModuleType

from cutest_cg.paths import PACKAGE, is_library


def is_users_file(file: str | Path | None) -> bool:
    """Whether this is Python source that the user may be editing."""
    path = Path(file or "")
    return (
        path.suffix == ".py"
        and not (path.is_relative_to(PACKAGE) or is_library(path))
        and path.is_file()
    )


def module_file(module: object) -> str | None:
    # Asking a lazy module for an attribute would import it.
    file = (
        object.__getattribute__(module, "__dict__").get("__file__")
        if isinstance(module, ModuleType)
        else None
    )
    return file if isinstance(file, str) else None


def users_files(values: Iterable[object]) -> set[Path]:
    """The files of these modules, functions and classes, and all that those files import.

    Imports are read from the source: watching them happen would miss those in functions, and
    modules that are already loaded. What was loaded by other means is found in the namespaces.
    """
    files: list[Path] = []
    seen, waiting = set(), list(values)
    while waiting:
        value = waiting.pop()
        file = _file_of(value)
        if id(value) in seen or not is_users_file(file):
            continue
        seen.add(id(value))
        files.append(Path(str(file)).resolve())
        if isinstance(value, ModuleType):
            waiting += vars(value).values()
    return with_imports(files)


def imported_files(name: str) -> set[Path]:
    """What `import name` depends on. For a package, that is all its files."""
    return with_imports(
        each
        for file in _module_files(name.partition(".")[0], "", [])
        for each in (file.parent.rglob("*.py") if file.stem == "__init__" else [file])
    )


def with_imports(files: Iterable[Path]) -> set[Path]:
    """These files, and all that they import, directly or through others."""
    found: set[Path] = set()
    waiting = list(files)
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            waiting += _direct_imports(file)
    return found


def _file_of(value: object) -> str | None:
    if type(value) is FunctionType:
        return value.__code__.co_filename
    is_class = issubclass(type(value), type)
    return module_file(sys.modules.get(value.__module__) if is_class else value)


def _direct_imports(file: Path) -> Iterator[Path]:
    try:
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
    except (OSError, SyntaxError, ValueError):
        return
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            level, module = getattr(node, "level", 0), getattr(node, "module", None) or ""
            for alias in node.names:
                top, _, rest = f"{module}.{alias.name}".lstrip(".").partition(".")
                package = [file.parents[min(level, len(file.parents)) - 1]] if level else []
                yield from _module_files(top, rest, package)


def _module_files(top: str, rest: str, package: list[Path]) -> Iterator[Path]:
    """The user's files along the dotted name top.rest, without importing anything."""
    with suppress(ImportError, ValueError, AttributeError):
        spec = PathFinder.find_spec(top, [*map(str, package)]) if package else find_spec(top)
        if spec and spec.origin and is_users_file(spec.origin):
            yield Path(spec.origin).resolve()
        if spec and rest and (folders := spec.submodule_search_locations):
            top, _, rest = rest.partition(".")
            yield from _module_files(top, rest, [*map(Path, folders)])

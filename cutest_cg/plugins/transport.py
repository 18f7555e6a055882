"""Carry users' code to workers, which may see another file system or a later edit.

A worker loads the installed plugins by itself, and gets a copy of each plugin file. It never runs
a notebook or a script, so what those have registered is pickled. Their functions travel by value,
as they stand in memory, with the values that they use. So do those of the user's own modules.
"""

import functools
import io
import marshal
import os
import pickle
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from types import CodeType
from typing import Any

import cloudpickle

from cutest_cg.digests import digest
from cutest_cg.errors import UserError, describe_exception
from cutest_cg.paths import cache_folder
from cutest_cg.plugins.loading import helpers, load_plugin
from cutest_cg.plugins.sources import is_users_file, module_file
from cutest_cg.registry import REGISTERED, Registration

_REMEDY = "Define it in a plugin file, which each worker runs for itself."
_CACHED_FUNCTION = type(functools.cache(len))
_NOUNS = {
    "direction": "rule",
    "line_search": "search",
    "restart": "restart rule",
    "stop_rule": "stop rule",
}


@dataclass(frozen=True)
class PluginFile:
    root: str
    """The folder that holds the plugin and all its helper modules. Other paths are within it."""
    name: str
    contents: dict[str, bytes]
    search_path: tuple[str, ...]
    """The entries of `sys.path` in which helpers were found."""


def pack_plugin(path: Path) -> PluginFile:
    """Take a copy of a plugin that has been loaded from this full path."""
    files = [file for file in (path, *helpers(path)) if file.anchor == path.anchor]
    root = Path(os.path.commonpath([file.parent for file in files]))
    entries = (Path(entry).resolve() for entry in sys.path)
    used = [e for e in entries if e.is_relative_to(root) and any(e in f.parents for f in files)]

    def within(place: Path) -> str:
        return place.relative_to(root).as_posix()

    contents = {within(file): file.read_bytes() for file in files}
    return PluginFile(str(root), within(path), contents, tuple(map(within, used)))


def load_packed(plugin: PluginFile) -> Path:
    """Load the plugin, and return the folder that it ran from.

    The original is preferred while it is unchanged, since it may read data files beside it.
    """
    root = Path(plugin.root)
    if not _holds(root, plugin.contents):
        originals = [root / entry for entry in plugin.search_path]
        sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() not in originals]
        root = cache_folder() / "plugins" / digest(sorted(plugin.contents.items()))
        for name, content in plugin.contents.items():
            partial = root / f"{name}.{os.urandom(8).hex()}"
            partial.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(content)
            partial.replace(root / name)
    sys.path += [str(root / e) for e in plugin.search_path if str(root / e) not in sys.path]
    load_plugin(root / plugin.name)
    return (root / plugin.name).parent


def _holds(folder: Path, contents: dict[str, bytes]) -> bool:
    try:
        return all((folder / name).read_bytes() == content for name, content in contents.items())
    except OSError:
        return False


@dataclass(frozen=True)
class PickledRegistration:
    """A rule, search, solver or problem on its way to a worker."""

    subject: str
    content: bytes = field(compare=False, repr=False)

    @classmethod
    def of(cls, subject: str, register_again: Callable[[], object]) -> "PickledRegistration":
        stream = io.BytesIO()
        try:
            with _users_modules_by_value():
                _Pickler(stream).dump(register_again)
        except Exception as error:
            raise UserError(
                f"{subject} uses something that cannot be sent to a worker process "
                f"({type(error).__name__}: {error}). {_REMEDY}"
            ) from error
        return cls(subject, stream.getvalue())

    def register(self) -> None:
        try:
            pickle.loads(self.content)()
        except Exception as error:
            cause = describe_exception(error)
            raise UserError(
                f"{self.subject} cannot be rebuilt there: {cause}. {_REMEDY}"
            ) from error


def pickle_registrations(
    wanted: Iterable[tuple[str, str]], plugins: Collection[Path]
) -> tuple[PickledRegistration, ...]:
    """Those of these kinds and names that a worker lacks after it has loaded these plugins."""
    return tuple(
        PickledRegistration.of(f"The {_NOUNS.get(kind, kind)} '{entry.name}'", entry.register_again)
        for kind, name in wanted
        if (entry := REGISTERED[kind].get(name)) and not _comes_with(entry, plugins)
    )


def all_come_with(plugins: Collection[Path]) -> bool:
    """Whether a command with these plugin files would know all that is registered here."""
    return all(_comes_with(e, plugins) for kind in REGISTERED.values() for e in kind.values())


def _comes_with(entry: Registration, plugins: Collection[Path]) -> bool:
    return isinstance(entry.plugin, str) or entry.plugin in plugins


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, _CACHED_FUNCTION):  # It would go by its name.
            return _cached, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, CodeType):  # cloudpickle drops the file's name, which errors need.
            return marshal.loads, (marshal.dumps(_without_folder(value)),)
        return super().reducer_override(value)


def _without_folder(code: CodeType) -> CodeType:
    """Messages end up in reports that people publish."""
    inner = tuple(_without_folder(c) if isinstance(c, CodeType) else c for c in code.co_consts)
    return code.replace(co_filename=Path(code.co_filename).name, co_consts=inner)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


@contextmanager
def _users_modules_by_value() -> Iterator[None]:
    already = cloudpickle.list_registry_pickle_by_value()
    with ExitStack() as stack:
        for name, module in list(sys.modules.items()):
            if (
                name not in already
                and is_users_file(module_file(module))
                and module.__name__ == name
            ):
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield

"""The one registry of what users add: rules, searches, solvers and problems.

The package `plugins` writes to it. It stands apart so that the solver and the problems, which
`plugins` builds on, can read it.
"""

import functools
import inspect
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cutest_cg.errors import describe_exception

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

ENTRY_POINT_GROUP = "cutest_cg.plugins"

REGISTERED: defaultdict[str, dict[str, Any]] = defaultdict(dict)
"""By kind, such as "direction" or "line_search", and then by name."""

_running: ContextVar[Path | str | None] = ContextVar("running_plugin", default=None)


@contextmanager
def loading_plugin(plugin: Path | str) -> Iterator[None]:
    token = _running.set(plugin)
    try:
        yield
    finally:
        _running.reset(token)


def running_plugin() -> Path | str | None:
    """The plugin that is being loaded, if any: a file, or the name of an installed one."""
    return _running.get()


def installed_plugins() -> dict[str, Callable[[], None]]:
    """For each plugin of an installed package, the call that loads it."""
    from importlib.metadata import entry_points  # Slow to import, and seldom needed.

    found = entry_points(group=ENTRY_POINT_GROUP)
    return {f"{e.name} = {e.value}": functools.partial(_load_installed, e) for e in found}


@functools.cache
def load_entry_points() -> None:
    for load in installed_plugins().values():
        load()


def has_unloaded_entry_points() -> bool:
    return not load_entry_points.cache_info().currsize and bool(installed_plugins())


def _load_installed(entry: "EntryPoint") -> None:
    """An entry point names a module, or a function without arguments."""
    try:
        with loading_plugin(entry.name):
            loaded = entry.load()
            if inspect.isfunction(loaded) and not inspect.signature(loaded).parameters:
                loaded()
    except (Exception, SystemExit) as error:
        warnings.warn(
            f"The installed plugin '{entry.name}' is skipped: {describe_exception(error)}",
            stacklevel=2,
        )

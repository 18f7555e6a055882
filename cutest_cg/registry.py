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
from typing import TYPE_CHECKING, Any, Protocol

from cutest_cg.errors import UserError, describe_exception

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

ENTRY_POINT_GROUP = "cutest_cg.plugins"


class Registration(Protocol):
    """What every entry of the registry has. Each kind adds what its readers need."""

    @property
    def name(self) -> str: ...

    @property
    def plugin(self) -> Path | str | None:
        """What `running_plugin` gave when it was registered. None is a script or a notebook."""

    @property
    def fingerprint(self) -> str:
        """Changes with its code, and with the values that the code uses."""

    @property
    def register_again(self) -> Callable[[], object]:
        """Registers the same in another process, after cloudpickle has carried it there."""


REGISTERED: defaultdict[str, dict[str, Any]] = defaultdict(dict)
"""By kind ("direction", "line_search", "restart", "stop_rule", "solver", "problem") and name.

The name of a problem is in capitals.
"""

_running: ContextVar[Path | str | None] = ContextVar("running_plugin", default=None)


def registered(kind: str) -> dict[str, Any]:
    """The entries of one kind, including those of installed plugins."""
    load_entry_points()
    return REGISTERED[kind]


def register(kind: str, key: str, entry: Registration) -> None:
    """A notebook's cell may run again, and so may an edited plugin. Two plugins must not clash."""
    other = REGISTERED[kind].get(key)
    if entry.plugin and other and other.plugin not in (None, entry.plugin):
        raise UserError(f"{entry.name} is already a {kind} of the plugin {other.plugin}.")
    REGISTERED[kind][key] = entry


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

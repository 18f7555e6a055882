"""Run users' plugin files, and trace functions back to them."""

import importlib
import re
import sys
from pathlib import Path
from types import ModuleType

from cutest_cg.digests import bytes_digest, digest
from cutest_cg.errors import UserError, describe_exception
from cutest_cg.paths import expand_home
from cutest_cg.plugins.fingerprints import fingerprint
from cutest_cg.plugins.sources import is_users_file, module_file, users_files, with_imports
from cutest_cg.registry import loading_plugin

_executed: dict[Path, bytes] = {}
"""A plugin file's content when it ran."""
_helpers: dict[Path, dict[Path, bytes]] = {}


def load_plugin(path: Path) -> None:
    """Execute a plugin file, unless this process has already run it as it now stands."""
    path = expand_home(path).resolve()
    try:
        source = path.read_bytes()
    except FileNotFoundError:
        raise UserError(f"There is no plugin file {path}.") from None
    except OSError as error:
        raise UserError(f"Cannot read the plugin {path}: {error.strerror}.") from None
    if is_loaded(path):
        return
    _forget_edited_helpers(path)
    stem = re.sub(r"\W", "_", path.stem, flags=re.ASCII)
    module = ModuleType(f"cutest_cg_plugin_{stem}_{digest(str(path))[:8]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    # Like a script, a plugin may import the modules beside it. Unlike one, it hides no library.
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    already_imported = set(sys.modules)
    _executed[path] = source
    # Python would use stale bytecode after an edit that keeps the size and the second.
    wrote_no_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        with loading_plugin(path):
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except BaseException as error:
        del _executed[path], sys.modules[module.__name__]
        if isinstance(error, KeyboardInterrupt):
            raise
        raise UserError(f"The plugin {path.name} failed: {describe_exception(error)}") from error
    finally:
        sys.dont_write_bytecode = wrote_no_bytecode
    loaded = (sys.modules.get(name) for name in set(sys.modules) - already_imported)
    files = users_files([module, *loaded]) - {path}
    _helpers[path] = {file: file.read_bytes() for file in sorted(files)}


def _forget_edited_helpers(path: Path) -> None:
    """If one has changed, all are imported again: the others may hold its functions."""
    if not _unchanged(helpers(path)):
        for name, module in list(sys.modules.items()):
            if Path(module_file(module) or "").resolve() in helpers(path):
                del sys.modules[name]
        importlib.invalidate_caches()


def is_loaded(path: Path) -> bool:
    """Whether this process has run the plugin file as it now stands."""
    return path in _executed and _unchanged({path: _executed[path]} | helpers(path))


def _unchanged(contents: dict[Path, bytes]) -> bool:
    try:
        return all(file.read_bytes() == content for file, content in contents.items())
    except OSError:
        return False


def registration_fingerprint(functions: object, plugin: Path | str | None = None) -> str:
    """Of what a plugin has registered, by its files; else by what stands in memory now."""
    if plugin is None:
        return fingerprint(functions)
    whole = file_fingerprint(plugin) if isinstance(plugin, Path) and plugin in _executed else ""
    return fingerprint((functions, whole), _plugin_fingerprint)


def file_fingerprint(plugin: Path) -> str:
    """A hash of a plugin file as it ran, with its helper modules."""
    return bytes_digest([_executed[plugin], *sorted(helpers(plugin).values())])


def helpers(plugin: Path) -> dict[Path, bytes]:
    """The user's modules that a plugin file depends on, as they stood when it ran."""
    return _helpers.get(plugin, {})


def _plugin_fingerprint(file: Path) -> str | None:
    if file in _executed:
        return file_fingerprint(file)
    if not is_users_file(file):
        return None
    return bytes_digest(sorted(map(Path.read_bytes, with_imports([file.resolve()]))))

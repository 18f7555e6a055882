"""Run users' plugin files, and trace functions back to them."""

import ast
import importlib
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType

from cutest_cg.digests import bytes_digest, digest
from cutest_cg.errors import UserError, describe_exception
from cutest_cg.paths import expand_home
from cutest_cg.plugins.fingerprints import fingerprint, is_users_file, module_file
from cutest_cg.registry import loading_plugin

_executed: dict[Path, bytes] = {}
"""A plugin file's content when it ran."""
_neighbours: dict[Path, dict[Path, bytes]] = {}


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
    _forget_edited_neighbours(path)
    stem = re.sub(r"\W", "_", path.stem, flags=re.ASCII)
    module = ModuleType(f"cutest_cg_plugin_{stem}_{digest(str(path))[:8]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    # Like a script, a plugin may import the modules beside it. Unlike one, it hides no library.
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    already_imported = set(sys.modules)
    _executed[path] = source
    try:
        with loading_plugin(path):
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except BaseException as error:
        del _executed[path], sys.modules[module.__name__]
        if isinstance(error, KeyboardInterrupt):
            raise
        raise UserError(f"The plugin {path.name} failed: {describe_exception(error)}") from error
    imported = own_files(set(sys.modules) - already_imported, path.parent)
    files = _imports(path, path.parent, set(imported)) - {path}
    _neighbours[path] = {file: file.read_bytes() for file in sorted(files)}


def _forget_edited_neighbours(path: Path) -> None:
    """If one has changed, all are imported again: the others may hold its functions."""
    if not _unchanged(neighbours(path)):
        for name, module in list(sys.modules.items()):
            if Path(module_file(module) or "") in neighbours(path):
                del sys.modules[name]
        importlib.invalidate_caches()


def is_loaded(path: Path) -> bool:
    """Whether this process has run the plugin file as it now stands."""
    return path in _executed and _unchanged({path: _executed[path]} | neighbours(path))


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
    """A hash of a plugin file as it ran, with the modules beside it."""
    return bytes_digest([_executed[plugin], *neighbours(plugin).values()])


def neighbours(plugin: Path) -> dict[Path, bytes]:
    """The modules beside a plugin file that it imports, as they stood when it ran."""
    return _neighbours.get(plugin, {})


def _plugin_fingerprint(file: Path) -> str | None:
    if file in _executed:
        return file_fingerprint(file)
    if not is_users_file(file):
        return None
    return bytes_digest(map(Path.read_bytes, [file, *sorted(_imports(file, file.parent, set()))]))


def own_files(module_names: Iterable[str], folder: Path) -> list[Path]:
    files = (module_file(sys.modules[name]) for name in module_names)
    inside = (Path(file) for file in files if file and Path(file).is_relative_to(folder))
    return sorted(filter(is_users_file, inside))


def _imports(file: Path, folder: Path, found: set[Path]) -> set[Path]:
    """Add the files in `folder` that `file` names in an import, at first hand or through others.

    Watching the imports happen would miss those in functions, and modules that are already there.
    """
    try:
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
    except (OSError, SyntaxError, ValueError):
        return found
    for node in nodes:
        if not isinstance(node, ast.Import | ast.ImportFrom):
            continue
        level, module = getattr(node, "level", 0), getattr(node, "module", None) or ""
        for alias in node.names:
            place = file.parents[min(level, len(file.parents)) - 1] if level else folder
            for name in filter(None, f"{module}.{alias.name}".split(".")):
                place /= name
                for other in {place.with_name(f"{name}.py"), place / "__init__.py"} - found:
                    if other.is_relative_to(folder) and is_users_file(other):
                        found.add(other)
                        _imports(other, folder, found)
    return found

"""Carry plugin files to workers, which may see another file system or a later edit."""

import hashlib
import os
import sys
from dataclasses import dataclass
from pathlib import Path

from cutest_cg.paths import cache_folder, expand_home
from cutest_cg.plugins.loading import load_plugin, neighbours, own_files


@dataclass(frozen=True)
class PluginFile:
    folder: str
    name: str
    contents: dict[str, bytes]
    """The plugin and the modules beside it that are in use, by their paths within `folder`."""


def pack_plugin(path: Path) -> PluginFile:
    """Load the plugin here, and take a copy of it."""
    load_plugin(path)
    path = expand_home(path).resolve()
    in_use = own_files(sys.modules.keys() - {"__main__", "__mp_main__"}, path.parent)
    files = [path, *neighbours(path), *in_use]
    contents = {file.relative_to(path.parent).as_posix(): file.read_bytes() for file in files}
    return PluginFile(str(path.parent), path.name, contents)


def load_packed(plugin: PluginFile) -> Path:
    """Load the plugin, and return the folder that it ran from.

    The original is preferred while it is unchanged, since it may read data files beside it.
    """
    folder = Path(plugin.folder)
    if not _holds(folder, plugin.contents):
        sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != folder]
        digest = hashlib.sha256(repr(sorted(plugin.contents.items())).encode())
        folder = cache_folder() / "plugins" / digest.hexdigest()[:16]
        for name, content in plugin.contents.items():
            partial = folder / f"{name}.{os.urandom(8).hex()}"
            partial.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(content)
            partial.replace(folder / name)
    load_plugin(folder / plugin.name)
    return folder


def _holds(folder: Path, contents: dict[str, bytes]) -> bool:
    try:
        return all((folder / name).read_bytes() == content for name, content in contents.items())
    except OSError:
        return False

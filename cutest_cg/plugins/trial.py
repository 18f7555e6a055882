"""Try plugins in a process of their own, so that one that exits or hangs cannot take ours along."""

import faulthandler
import math
import os
import pickle
import re
import sys
import tempfile
import time
import warnings
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from cutest_cg.errors import UserError
from cutest_cg.paths import expand_home
from cutest_cg.plugins.loading import is_loaded, load_plugin
from cutest_cg.processes import (
    ENDED,
    Refusal,
    WorkerProcess,
    debugging_switches,
    describe_exit,
    send,
    take_pipes,
)
from cutest_cg.registry import has_unloaded_entry_points, installed_plugins, load_entry_points

LIMIT_VARIABLE = "CUTEST_CG_PLUGIN_SECONDS"
_USUAL_LIMIT = 45.0
_NOTICE_SECONDS = 10.0
_POLL_SECONDS = 0.1
_EXIT_SECONDS = 2.0
_DONE = True


def load_plugins(files: Iterable[Path]) -> list[Path]:
    """Load the installed plugins and then these files, once a trial has shown that they return.

    Returns the files' full paths.
    """
    paths = [expand_home(Path(file)).resolve() for file in files]
    if has_unloaded_entry_points() or not all(map(is_loaded, paths)):
        with tempfile.TemporaryDirectory() as folder:
            _try(paths, Path(folder) / "traceback")
    load_entry_points()
    for path in paths:
        load_plugin(path)
    return paths


def _limit() -> float:
    text = os.environ.get(LIMIT_VARIABLE) or _USUAL_LIMIT
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not seconds > 0:
        raise UserError(f"{LIMIT_VARIABLE} must be above 0, or inf for no limit, not '{text}'.")
    return seconds


def _try(paths: list[Path], traceback: Path) -> None:
    limit = _limit()
    process = WorkerProcess(serve, debugging_switches(), silent=True)
    process.send((paths, traceback, limit))
    # The process names each plugin as it begins with it. Its own start-up has no limit.
    plugin, began, has_told = "", math.inf, False
    try:
        while (message := process.receive(_POLL_SECONDS)) is not _DONE:
            waited = time.monotonic() - began
            if isinstance(message, Refusal):
                raise UserError(message.reason)
            if isinstance(message, str):
                plugin, began, has_told = message, time.monotonic(), False
            elif message is ENDED:
                how = describe_exit(process.close(_EXIT_SECONDS))
                if not plugin:
                    raise UserError(f"A process that was to try the plugins {how}.")
                raise UserError(
                    f"{plugin} ended Python while it was loaded{_place(traceback, paths)}: the "
                    f"process {how}. A plugin must only define and register things."
                )
            elif waited > limit:
                raise UserError(
                    f"{plugin} was still loading after {limit:g} s{_place(traceback, paths)}, and "
                    f"seems to hang. If it needs longer, set {LIMIT_VARIABLE} to more seconds."
                )
            elif waited > _NOTICE_SECONDS and not has_told:
                print(f"{plugin} is still loading. It has up to {limit:g} s.", file=sys.stderr)
                has_told = True
    finally:
        process.close()


def _place(traceback: Path, paths: list[Path]) -> str:
    """The innermost line of a plugin file, if the process has left a traceback."""
    text = traceback.read_text(encoding="ascii", errors="replace")
    names = {str(path).encode("ascii", "backslashreplace").decode(): path.name for path in paths}
    for file, line in re.findall(r'File "(.*)", line (\d+)', text):
        if file in names:
            return f" ({names[file]}, line {line})"
    return ""


def serve() -> None:
    """The program of the trial's process."""
    requests, answers = take_pipes()
    paths, traceback, limit = pickle.load(requests)
    installed = installed_plugins().items()
    steps = [(f"The installed plugin '{name}'", load) for name, load in installed]
    steps += [(f"The plugin {path.name}", partial(load_plugin, path)) for path in paths]
    with traceback.open("w") as log, warnings.catch_warnings(action="ignore"):
        faulthandler.enable(log)
        try:
            for plugin, load in steps:
                send(answers, plugin)
                faulthandler.dump_traceback_later(min(0.8 * limit, 1e6), file=log)
                load()
                faulthandler.cancel_dump_traceback_later()
                log.truncate(log.seek(0))
        except UserError as error:
            send(answers, Refusal(str(error)))
    send(answers, _DONE)

"""A child process that cannot outlive its parent, and takes its own children with it.

It is a new interpreter, not a fork, and it does not import the caller's `__main__`. It may hang in
native code, so ending it never relies on its help.
"""

import ctypes
import json
import os
import pickle
import queue
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, Any, cast

from cutest_cg.errors import UserError

_PROGRAM = "import json, sys; sys.path[:] = json.loads(sys.argv.pop()); from {0} import {1}; {1}()"
_GREETING = b"cutest_cg worker\n"
"""A child's first output. What Python's start-up prints before it is no message."""
ENDED = object()
"""Received in place of a message once the process has ended."""

_FIXED = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "BLIS_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    "NUMBA_NUM_THREADS": "1",
    "PYTHONHASHSEED": "0",
}
_TUNES_MEMORY = re.compile(r"MALLOC_|Malloc|(TC|MI|JE)_?MALLOC_|NUMPY_MADVISE_HUGEPAGE$")
_IN_LISTS = {
    "GLIBC_TUNABLES": r"^glibc\.malloc\.",
    "LD_PRELOAD": r"malloc[^/]*$",
    "DYLD_INSERT_LIBRARIES": r"malloc[^/]*$",
}
"""Lists of which only some items concern memory."""
_DEBUGGING = (
    "NUMBA_BOUNDSCHECK",
    "NUMBA_DISABLE_JIT",
    "NUMBA_OPT",
    "PYTHONDEVMODE",
    "PYTHONMALLOC",
    "PYTHONOPTIMIZE",
    "PYTHONTRACEMALLOC",
)


def debugging_switches() -> dict[str, str]:
    """Those of this process. The command's hold for its solver processes on every machine."""
    return {name: os.environ[name] for name in _DEBUGGING if name in os.environ}


def _environment(switches: Mapping[str, str]) -> dict[str, str]:
    """The same wherever the process starts, although its parent may have tuned memory.

    Dask's nanny has freed memory returned at once, which makes a solver that allocates vectors
    several times slower, and leaves ours as it is.
    """
    environment = {
        name: value
        for name, value in os.environ.items()
        if name not in _DEBUGGING and not _TUNES_MEMORY.match(name)
    }
    for name in _IN_LISTS.keys() & environment.keys():
        items = re.split("[: ]" if name == "LD_PRELOAD" else ":", environment.pop(name))
        if kept := [item for item in items if item and not re.search(_IN_LISTS[name], item)]:
            environment[name] = ":".join(kept)
    return environment | _FIXED | dict(switches)


if sys.platform == "win32":
    _EXTENDED_LIMIT_INFORMATION = 9
    _KILL_ON_JOB_CLOSE = 0x2000
    _NO_DIALOG_ON_CRASH = 0x400
    _SET_QUOTA_AND_TERMINATE = 0x0101

    class _Limits(ctypes.Structure):
        """JOBOBJECT_EXTENDED_LIMIT_INFORMATION, of which only the flags are set."""

        _fields_ = (
            ("times", ctypes.c_int64 * 2),
            ("flags", ctypes.c_uint32),
            ("working_set", ctypes.c_size_t * 2),
            ("processes", ctypes.c_uint32),
            ("affinity", ctypes.c_size_t),
            ("priorities", ctypes.c_uint32 * 2),
            ("io_counters", ctypes.c_uint64 * 6),
            ("memory", ctypes.c_size_t * 4),
        )

    _kernel = ctypes.WinDLL("kernel32", use_last_error=True)
    _kernel.CreateJobObjectW.restype = _kernel.OpenProcess.restype = ctypes.c_void_p

    class _Family:
        """Windows: a job object, whose processes the system ends when we let go of it."""

        def __init__(self) -> None:
            self._job = ctypes.c_void_p(_kernel.CreateJobObjectW(None, None))
            limits = _Limits(flags=_KILL_ON_JOB_CLOSE | _NO_DIALOG_ON_CRASH)
            if not self._job or not _kernel.SetInformationJobObject(
                self._job, _EXTENDED_LIMIT_INFORMATION, ctypes.byref(limits), ctypes.sizeof(limits)
            ):
                raise ctypes.WinError(ctypes.get_last_error())

        def start(self, command: list[str], **options: Any) -> "subprocess.Popen[bytes]":
            # A group of its own, so that Ctrl-C reaches the parent alone.
            flags = subprocess.CREATE_NEW_PROCESS_GROUP
            process = subprocess.Popen(command, creationflags=flags, **options)
            handle = ctypes.c_void_p(
                _kernel.OpenProcess(_SET_QUOTA_AND_TERMINATE, False, process.pid)
            )
            _kernel.AssignProcessToJobObject(self._job, handle)
            _kernel.CloseHandle(handle)
            return process

        def kill(self) -> None:
            _kernel.CloseHandle(self._job)
else:

    class _Family:
        """POSIX: a group whose leader kills it when a pipe from this process closes."""

        def __init__(self) -> None:
            self._leader = subprocess.Popen(
                ["/bin/sh", "-c", "trap '' HUP; read line; kill -s KILL 0"],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                process_group=0,
            )

        def start(self, command: list[str], **options: Any) -> "subprocess.Popen[bytes]":
            return subprocess.Popen(command, process_group=self._leader.pid, **options)

        def kill(self) -> None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._leader.pid, signal.SIGKILL)
            self._leader.communicate()


class WorkerProcess:
    """Runs `serve`, a function at the top of a module, which begins with `take_pipes`."""

    def __init__(
        self, serve: Callable[[], None], switches: Mapping[str, str], *, silent: bool = False
    ) -> None:
        program = _PROGRAM.format(serve.__module__, serve.__name__)
        try:
            self._start(program, _environment(switches), silent)
        except OSError as error:
            raise UserError(f"Cannot start a worker process: {error}.") from error
        self._requests = cast(IO[bytes], self._process.stdin)
        self._inbox: queue.SimpleQueue[object] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _start(self, program: str, environment: dict[str, str], silent: bool) -> None:
        search_path = json.dumps([os.fspath(folder) for folder in sys.path])
        self._family = _Family()
        try:
            self._process = self._family.start(
                [sys.executable, "-P", "-c", program, search_path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL if silent else None,
                env=environment,
            )
        except BaseException:
            self._family.kill()
            raise

    def _listen(self) -> None:
        # Any failure to read a whole message means that the process died while it wrote.
        with cast(IO[bytes], self._process.stdout) as answers, suppress(Exception):
            if any(line.endswith(_GREETING) for line in answers):
                while True:
                    self._inbox.put(pickle.load(answers))
        self._inbox.put(ENDED)

    def send(self, message: object) -> None:
        with suppress(OSError):  # The next `receive` reports the death.
            send(self._requests, message)

    def receive(self, seconds: float) -> object | None:
        """The next message, ENDED, or None if nothing came in time."""
        try:
            return self._inbox.get(timeout=seconds)
        except queue.Empty:
            # A child that it forked can hold the pipe open after its death.
            return None if self._process.poll() is None else ENDED

    def close(self, grace: float = 0.0) -> int:
        """End the process and its descendants. Returns its exit code."""
        if self._requests.closed:
            return self._process.wait()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(grace)
        self._family.kill()
        self._process.kill()
        with suppress(OSError):
            self._requests.close()
        return self._process.wait()


def describe_exit(code: int) -> str:
    """How a process with this exit code ended, as the rest of a sentence."""
    if code >= 0:
        return f"ended with exit code {code}"
    with suppress(ValueError):
        return f"died of {signal.Signals(-code).name}"
    return f"died of signal {-code}"


@dataclass(frozen=True)
class Refusal:
    """A child's answer when it cannot do what was asked. This ends the command."""

    reason: str


def send(stream: IO[bytes], message: Any) -> None:
    stream.write(pickle.dumps(message))
    stream.flush()


def take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Keep the parent's pipes from user code, whose prints go to standard error instead."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(nothing if sys.stderr is None else 2, 1)
    sys.stdout = sys.stderr
    answers.write(_GREETING)
    return requests, answers

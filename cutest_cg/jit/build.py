"""Compile functions once, and keep the machine code in the user's cache."""

import gc
import pickle
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Any

import numba
from numba.core import serialize
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import overload, register_jitable

from cutest_cg.digests import digest
from cutest_cg.jit.cache import SUFFIX, code_folder, read_checked, write_checked
from cutest_cg.jit.decorators import UNREGISTERED
from cutest_cg.jit.lowering import signature_of
from cutest_cg.jit.tracing import register_traced

__all__ = ["Compiled", "signature_of"]

# No fast-math flag is ever set: it would let the processor decide how to round.
_OPTIONS = {"error_model": "numpy", "fastmath": False, "no_cfunc_wrapper": True}
_lock = threading.RLock()


def _register_overload(function: Any, implementation: Any) -> None:
    choose = wraps(implementation)(lambda *_: implementation)
    overload(function, jit_options=_OPTIONS | {"_nrt": True}, strict=False)(choose)


# Without Numba's runtime there is no reference counting, and so no allocation.
_REGISTER = {
    "inline": register_jitable(**_OPTIONS, _nrt=False, forceinline=True),
    "subroutine": register_jitable(**_OPTIONS, _nrt=False),
    "allocating": register_jitable(**_OPTIONS, _nrt=True, boundscheck=True),
    "overload": _register_overload,
    "traced": register_traced,
}


class Compiled:
    """A function with one signature, compiled or read from the cache on construction.

    `cache_key` must change with everything that the function calls in other files. None turns
    caching off. `call` checks no types, and takes a struct by its address.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        signature: Any,
        cache_key: str | None,
        *,
        allocates: bool = False,
        callable_from_python: bool = False,
    ) -> None:
        # Code that allocates is a user's, or close to it, and has its indices checked.
        options = _OPTIONS | {"_nrt": allocates, "boundscheck": allocates}
        jit = numba.njit(**options, no_cpython_wrapper=not callable_from_python)
        with _lock, _collector_paused():
            while UNREGISTERED:
                kind, *declaration = UNREGISTERED.pop()
                _REGISTER[kind](*declaration)
            dispatcher = jit(function)
            file = None
            if cache_key is not None:
                name = digest(_machine(dispatcher), str(signature), options, callable_from_python)
                file = code_folder(function, cache_key) / f"{name}{SUFFIX}"
            result = _load_or_compile(dispatcher, signature, file)
        self._kept_alive = dispatcher, result
        self.call: Callable[..., Any] = result.entry_point
        self.address: int = result.library.get_pointer_to_function(result.fndesc.mangled_name)


def _machine(dispatcher: Any) -> object:
    return dispatcher.targetctx.codegen().magic_tuple(), numba.__version__, sys.version


def _load_or_compile(dispatcher: Any, signature: Any, file: Path | None) -> Any:
    if file and (stored := read_checked(file)):
        dispatcher.targetctx.refresh()
        with global_compiler_lock:
            return CompileResult._rebuild(dispatcher.targetctx, *pickle.loads(stored))
    dispatcher.compile(signature)
    (result,) = dispatcher.overloads.values()
    if file and not result.library.has_dynamic_globals:  # Addresses hold for one process only.
        write_checked(file, serialize.dumps(result._reduce()))
    return result


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Compiling makes so many objects that looking for garbage takes an eighth of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()

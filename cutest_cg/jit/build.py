"""Compile functions once, and keep the machine code in the user's cache."""

import gc
import shutil
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Any

import numba
from numba.extending import overload, register_jitable

from cutest_cg.digests import digest
from cutest_cg.jit.cache import code_folder, holds_code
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
            self._dispatcher = dispatcher = jit(function)
            if cache_key is None:
                dispatcher.compile(signature)
            else:
                machine = digest(_machine(dispatcher), str(signature), callable_from_python)
                _compile_in(code_folder(function, cache_key) / machine, dispatcher, signature)
        (result,) = dispatcher.overloads.values()
        self.call: Callable[..., Any] = result.entry_point
        self.address: int = result.library.get_pointer_to_function(result.fndesc.mangled_name)


def _machine(dispatcher: Any) -> object:
    """Numba numbers the entries of an index as they come, so two processors must not share one."""
    return dispatcher.targetctx.codegen().magic_tuple(), numba.__version__, sys.version


def _compile_in(folder: Path, dispatcher: Any, signature: Any) -> None:
    # The setting is read once, here, so the rest of the program's use of Numba is unaffected.
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher.enable_caching()
    finally:
        numba.config.CACHE_DIR = previous
    try:
        dispatcher.compile(signature)
    except Exception:
        if not holds_code(folder):
            raise
        shutil.rmtree(folder, ignore_errors=True)  # A full disk may have cut a file short.
        dispatcher.compile(signature)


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

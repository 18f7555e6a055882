"""A compiled objective: what built-in problems offer and the solver's loop calls directly."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, TypeAlias

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.cache import source_digest
from cutest_cg.jit.optional import compile_or_none
from cutest_cg.jit.structs import Memory, Struct, fields_of

Kernel: TypeAlias = Callable[[Vector, Vector, Vector, bool], float]
"""`kernel(x, g, data, gradient)` returns f(x) and, if `gradient`, overwrites all of g."""

_ARGUMENTS = (Vector, Vector, Vector, bool)


class _Trampoline(Struct):
    """Python calls every kernel through this, so that no kernel compiles a wrapper of its own."""

    kernel: Kernel


def _call_kernel(via: _Trampoline, x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    return via.kernel(x, g, data, gradient)


@cache
def _compiled_trampoline() -> Any:
    annotations = (float, _Trampoline, *_ARGUMENTS)
    return compile_or_none(_call_kernel, annotations, source_digest([]), callable_from_python=True)


@dataclass(frozen=True)
class CompiledKernel:
    call: Kernel
    """It checks nothing: the vectors must be contiguous float64 of the right lengths."""
    address: int = 0
    """0 where the kernel runs as Python."""
    kept_alive: object = None


@cache
def compile_kernel(kernel: Kernel, cache_key: str) -> CompiledKernel:
    code = _compiled_trampoline() and compile_or_none(kernel, (float, *_ARGUMENTS), cache_key)
    if code is None:
        return CompiledKernel(np.errstate(all="ignore")(lambda *given: float(kernel(*given))))
    memory = Memory([_Trampoline])
    memory.point(fields_of(_Trampoline)["kernel"], code.address)
    call = partial(_compiled_trampoline().call, memory.address(_Trampoline))
    return CompiledKernel(call, code.address, (code, memory))


@dataclass(frozen=True)
class CompiledObjective:
    """A kernel with the constants and scratch space of one problem size."""

    kernel: CompiledKernel
    data: Vector

    def evaluate(self, x: Vector, g: Vector, gradient: bool) -> float:
        """Call the kernel from Python. The caller has checked the vectors' lengths."""
        return self.kernel.call(x, g, self.data, gradient)

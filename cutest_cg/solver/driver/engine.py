"""Run the loop as Python until compiling it would have paid, and as machine code from there on.

Both work on the same memory and round alike, so the moment of the change alters no result.
"""

import sys
from collections.abc import Callable
from contextvars import Context, copy_context
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np

from cutest_cg.jit.optional import FAILURES, can_compile
from cutest_cg.jit.structs import Memory
from cutest_cg.solver.compiling import LOOP
from cutest_cg.solver.core.loop import Iteration, iterate
from cutest_cg.solver.core.stopping import RUNNING
from cutest_cg.solver.methods.method import Program

PATIENCE = 1.0
"""The time that Python may take, as a multiple of what compiling would take."""
_IMPORTING_SECONDS = 0.4
_ONLY_LOADING_SECONDS = 0.15
_seconds_in_python = 0.0
"""What the solver itself has taken in this process since it last compiled."""


def drive(program: Program, memory: Memory) -> int:
    """Iterate until the run stops. Returns its status."""
    global _seconds_in_python
    in_hooks = [0.0]
    memory.around_hooks = partial(_wrap_hook, copy_context(), in_hooks, memory[Iteration])
    while not _goes_compiled(program):
        started = perf_counter()
        with np.errstate(all="ignore"):
            status = iterate(memory[Iteration], 1)
        _seconds_in_python += max(perf_counter() - started - in_hooks[0], 0.0)
        in_hooks[0] = 0.0
        if status != RUNNING:
            return status
    program.bind(memory)
    assert LOOP.compiled is not None
    return int(LOOP.compiled.call(memory.address(Iteration), sys.maxsize))


def _goes_compiled(program: Program) -> bool:
    global _seconds_in_python
    if not program.demanded and _is_debugged():
        return False
    if not program.is_compiled:
        if not can_compile() or _is_patient(program):
            return False
        program.compile()
        _seconds_in_python = 0.0
    # After any failure of Numba's, a part of the loop may lack its code.
    return LOOP.compiled is not None and not FAILURES


def _is_patient(program: Program) -> bool:
    if "numba" in sys.modules:
        seconds = program.seconds_to_compile()
        return seconds > _ONLY_LOADING_SECONDS and _seconds_in_python < PATIENCE * seconds
    spare = _seconds_in_python - PATIENCE * _IMPORTING_SECONDS
    # While that is negative, the cache need not be looked at.
    return spare < 0.0 or spare < PATIENCE * program.seconds_to_compile()


def _is_debugged() -> bool:
    """A debugger, or a measure of coverage, sees Python only."""
    monitoring = getattr(sys, "monitoring", None)
    return sys.gettrace() is not None or bool(monitoring and monitoring.get_tool(0))


def _wrap_hook(
    callers: Context, seconds: list[float], run: Iteration, hook: Callable[..., Any]
) -> Callable[..., Any]:
    """The user's functions get NumPy's warnings as they would alone, and their time is not ours."""
    warned = np.errstate(**callers.run(np.geterr))(hook)

    def call(*arguments: Any) -> Any:
        started = perf_counter()
        returned = warned(*arguments)
        seconds[0] += perf_counter() - started
        run.line.trial.x.setflags(write=True)  # Machine code ignores a lock that was put on x.
        return returned

    return call

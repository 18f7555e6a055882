"""The functions of a run, each as Python and, once it is asked for, as machine code."""

import sys
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from cutest_cg.arrays import Vector
from cutest_cg.jit.cache import code_folder, holds_code, source_digest
from cutest_cg.jit.optional import can_compile, compile_or_none
from cutest_cg.jit.structs import Field
from cutest_cg.paths import PACKAGE
from cutest_cg.solver.core.direction import propose
from cutest_cg.solver.core.loop import Iteration, iterate

if TYPE_CHECKING:
    from cutest_cg.jit.build import Compiled

COMPILING_SECONDS, _LOADING_SECONDS = 1.0, 0.01


class Code(Protocol):
    @property
    def function(self) -> Callable[..., Any]: ...

    @property
    def compiled(self) -> "Compiled | None":
        """Compiles on first use. None where that is not possible."""

    def seconds_to_compile(self) -> float:
        """Roughly, and 0 once it has been tried."""


@cache
def solver_digest() -> str:
    return source_digest([*Path(__file__).parent.rglob("*.py"), PACKAGE / "stopping.py"])


class BuiltinCode:
    def __init__(self, function: Callable[..., Any], *annotations: Any) -> None:
        self.function, self._annotations = function, annotations

    @cached_property
    def _is_cached(self) -> bool:
        return holds_code(code_folder(self.function, solver_digest()))

    def seconds_to_compile(self) -> float:
        if "compiled" in vars(self):
            return 0.0
        return _LOADING_SECONDS if self._is_cached else COMPILING_SECONDS

    @cached_property
    def compiled(self) -> "Compiled | None":
        if self is LOOP and can_compile() and not self._is_cached:
            print(
                "cutest_cg: compiling the solver; later runs use the cached code.", file=sys.stderr
            )
        return compile_or_none(
            self.function,
            self._annotations,
            solver_digest(),
            # An array that a rule returns may be a new one, which `propose` then frees.
            allocates=self._annotations[0] == Vector or self.function is propose,
            callable_from_python=self is LOOP,
        )


LOOP = BuiltinCode(iterate, int, Iteration, int)


@cache
def builtin_code(
    function: Callable[..., Any], interface: Field, state: Any, parameters: int = 0
) -> BuiltinCode:
    own = [state] if state else []
    return BuiltinCode(
        function, interface.result, *interface.arguments, *own, *[float] * parameters
    )

"""Compile if that is possible. Everything here also runs as Python, with the same results."""

import os
import warnings
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from cutest_cg.jit.fused import KernelError

if TYPE_CHECKING:
    from cutest_cg.jit.build import Compiled

FAILURES: list[Exception] = []


def can_compile() -> bool:
    return os.environ.get("NUMBA_DISABLE_JIT", "0") in ("", "0") and not FAILURES


def compile_or_none(
    function: Callable[..., Any], annotations: Sequence[Any], cache_key: str, **options: bool
) -> "Compiled | None":
    """Compile a function of this package, given the types of its result and its arguments.

    A mistake in a kernel is raised. Any other failure is taken for Numba's, and ends compiling.
    """
    if not can_compile():
        return None
    try:
        from cutest_cg.jit.build import Compiled, signature_of

        return Compiled(function, signature_of(*annotations), cache_key, **options)
    except KernelError:
        raise
    except Exception as error:
        FAILURES.append(error)
        warnings.warn(
            "cutest_cg cannot compile with this Numba, and goes on in Python: the results are the"
            f" same, but come more slowly. {type(error).__name__}: {str(error).strip():.600}",
            RuntimeWarning,
            stacklevel=2,
        )
        return None

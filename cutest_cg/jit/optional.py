"""Compile if that is possible. Everything here also runs as Python, with the same results."""

import os
import warnings
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cutest_cg.jit.build import Compiled

_failures: list[Exception] = []


def can_compile() -> bool:
    return os.environ.get("NUMBA_DISABLE_JIT", "0") in ("", "0") and not _failures


def compile_or_none(
    function: Callable[..., Any], annotations: Sequence[Any], cache_key: str, **options: bool
) -> "Compiled | None":
    """Our own `function`, with the types of its result and arguments. A failure is Numba's."""
    if not can_compile():
        return None
    try:
        from cutest_cg.jit.build import Compiled, signature_of

        return Compiled(function, signature_of(*annotations), cache_key, **options)
    except Exception as error:
        _failures.append(error)
        warnings.warn(
            "cutest_cg cannot compile with this Numba, and goes on in Python: the results are the"
            f" same, but come more slowly. {type(error).__name__}: {str(error).strip():.600}",
            RuntimeWarning,
            stacklevel=2,
        )
        return None

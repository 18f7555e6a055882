"""Mark plain functions that compiled code may call. A mark changes nothing, and needs no Numba."""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

WAITING: list[tuple[str, Any]] = []
"""What has been marked since the compiler last looked, each with its kind."""


def inline(function: Function) -> Function:
    """A helper that is inlined into its compiled callers."""
    WAITING.append(("inline", function))
    return function


def subroutine(function: Function) -> Function:
    """A helper that compiled code calls."""
    WAITING.append(("subroutine", function))
    return function


def allocating(function: Function) -> Function:
    """A helper of users' code, which may make arrays."""
    WAITING.append(("allocating", function))
    return function


def compiled_as(twin: Callable[..., Any]) -> Callable[[Function], Function]:
    """Compiled callers get `twin`, which gives the same bits for the types that it takes."""

    def mark(function: Function) -> Function:
        WAITING.append(("twin", (function, twin)))
        return function

    return mark


def check_signals() -> None:
    """Lets Ctrl-C stop a compiled loop."""

"""Declare the functions that compiled code may call. Each is returned unchanged, without Numba."""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

UNREGISTERED: list[tuple[Any, ...]] = []
"""(kind, function, ...) for each declaration that `build.py` has yet to register with Numba."""


def inline(function: Function) -> Function:
    """A helper that is inlined into its compiled callers."""
    UNREGISTERED.append(("inline", function))
    return function


def subroutine(function: Function) -> Function:
    """A helper that compiled code calls."""
    UNREGISTERED.append(("subroutine", function))
    return function


def allocating(function: Function) -> Function:
    """A helper of users' code, which may allocate arrays."""
    UNREGISTERED.append(("allocating", function))
    return function


def compiled_as(overload: Callable[..., Any]) -> Callable[[Function], Function]:
    """Compiled callers get `overload`, which gives the same bits for the types that it takes."""

    def decorator(function: Function) -> Function:
        UNREGISTERED.append(("overload", function, overload))
        return function

    return decorator


def traced(kind: str, function: Function) -> Function:
    """A function that is compiled by the tracer that `kind` names in `tracing.py`."""
    UNREGISTERED.append(("traced", function, kind))
    return function


def check_signals() -> None:
    """Lets Ctrl-C stop a compiled loop."""
